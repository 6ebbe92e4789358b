// Sorts captures into groups: by something that they share, or by how alike their bytes are.

import { SIMILARITY_THRESHOLD, similarityOf } from '@tracehound/core/format'
import type { CaseCapture } from '../case.js'

/** A band is three buckets of a similarity digest, and each bucket is two hex digits. */
const BAND_CHARACTERS = 6

/** Some captures, and the name under which the page lists them. */
export interface Group {
  label: string
  captures: readonly CaseCapture[]
}

interface Cluster {
  /** The digest of the first member, with which each candidate is compared. */
  digest: string
  members: CaseCapture[]
}

/** One group for each label, largest first. A capture with several labels is in several groups. */
export function groupBy(
  captures: readonly CaseCapture[],
  labelsOf: (capture: CaseCapture) => readonly string[],
): Group[] {
  const byLabel = new Map<string, CaseCapture[]>()
  for (const capture of captures) {
    for (const label of new Set(labelsOf(capture))) {
      const members = byLabel.get(label) ?? []
      members.push(capture)
      byLabel.set(label, members)
    }
  }

  const groups = Array.from(byLabel, ([label, members]) => ({ label, captures: members }))
  return groups.sort((a, b) => b.captures.length - a.captures.length)
}

/** A band includes its position, so that it equals only the same part of another digest. */
function bandsOf(digest: string): string[] {
  const bands: string[] = []
  for (let start = 0; start + BAND_CHARACTERS <= digest.length; start += BAND_CHARACTERS) {
    bands.push(`${start}:${digest.slice(start, start + BAND_CHARACTERS)}`)
  }
  return bands
}

/**
 * Finds clusters without comparing every pair of captures, which would take too long in a large
 * case. A digest is compared only with the clusters whose own digest shares a whole band with it.
 */
class ClusterIndex {
  readonly clusters: Cluster[] = []
  /** The first cluster that had each band. */
  private readonly byBand = new Map<string, Cluster>()

  add(capture: CaseCapture, digest: string): void {
    const bands = bandsOf(digest)
    for (const band of bands) {
      const candidate = this.byBand.get(band)
      if (candidate && similarityOf(candidate.digest, digest) >= SIMILARITY_THRESHOLD) {
        candidate.members.push(capture)
        return
      }
    }

    const cluster = { digest, members: [capture] }
    this.clusters.push(cluster)
    for (const band of bands) {
      if (!this.byBand.has(band)) this.byBand.set(band, cluster)
    }
  }
}

/** Sets of two or more analysed captures whose bytes are alike, largest first. */
export function clustersOf(captures: readonly CaseCapture[]): CaseCapture[][] {
  const index = new ClusterIndex()
  for (const capture of captures) {
    if (capture.analysis?.status === 'completed') index.add(capture, capture.analysis.similarity)
  }

  return index.clusters
    .map(({ members }) => members)
    .filter((members) => members.length > 1)
    .sort((a, b) => b.length - a.length)
}
