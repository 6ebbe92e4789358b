// Sorts captures into groups: by something that they share, or by how alike their bytes are.

import { SIMILARITY_THRESHOLD, similarityOf } from '@tracehound/core/format'
import type { CaseItem } from '../case.js'

/** A band is three buckets of a similarity digest, and each bucket is two hex digits. */
const BAND_CHARACTERS = 6

/** Some captures, and the name under which the page lists them. */
export interface Group {
  label: string
  items: readonly CaseItem[]
}

interface Cluster {
  /** The digest of the first member, with which each candidate is compared. */
  digest: string
  members: CaseItem[]
}

/** One group for each label, largest first. A capture with several labels is in several groups. */
export function groupBy(
  items: readonly CaseItem[],
  labelsOf: (item: CaseItem) => readonly string[],
): Group[] {
  const byLabel = new Map<string, CaseItem[]>()
  for (const item of items) {
    for (const label of new Set(labelsOf(item))) {
      const members = byLabel.get(label) ?? []
      members.push(item)
      byLabel.set(label, members)
    }
  }

  const groups = Array.from(byLabel, ([label, members]) => ({ label, items: members }))
  return groups.sort((a, b) => b.items.length - a.items.length)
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

  add(item: CaseItem, digest: string): void {
    const bands = bandsOf(digest)
    for (const band of bands) {
      const candidate = this.byBand.get(band)
      if (candidate && similarityOf(candidate.digest, digest) >= SIMILARITY_THRESHOLD) {
        candidate.members.push(item)
        return
      }
    }

    const cluster = { digest, members: [item] }
    this.clusters.push(cluster)
    for (const band of bands) {
      if (!this.byBand.has(band)) this.byBand.set(band, cluster)
    }
  }
}

/** Sets of two or more analysed captures whose bytes are alike, largest first. */
export function clustersOf(items: readonly CaseItem[]): CaseItem[][] {
  const index = new ClusterIndex()
  for (const item of items) {
    if (item.analysis?.status === 'completed') index.add(item, item.analysis.similarity)
  }

  return index.clusters
    .map(({ members }) => members)
    .filter((members) => members.length > 1)
    .sort((a, b) => b.length - a.length)
}
