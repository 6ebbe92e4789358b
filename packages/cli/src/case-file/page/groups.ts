// Sorts traces into groups: by something that they share, or by how alike their bytes are.

import { SIMILARITY_THRESHOLD, similarityOf } from '@tracehound/core/format'
import type { CaseTrace } from '../case.js'

/** A band is three buckets of a similarity digest, and each bucket is two hex digits. */
const BAND_CHARACTERS = 6

/** Some traces, and the name under which the page lists them. */
export interface Group {
  label: string
  traces: readonly CaseTrace[]
}

interface Cluster {
  /** The digest of the first member, with which each candidate is compared. */
  digest: string
  members: CaseTrace[]
}

/** One group for each label, largest first. A trace with several labels is in several groups. */
export function groupBy(
  traces: readonly CaseTrace[],
  labelsOf: (trace: CaseTrace) => readonly string[],
): Group[] {
  const byLabel = new Map<string, CaseTrace[]>()
  for (const trace of traces) {
    for (const label of new Set(labelsOf(trace))) {
      const members = byLabel.get(label) ?? []
      members.push(trace)
      byLabel.set(label, members)
    }
  }

  const groups = Array.from(byLabel, ([label, members]) => ({ label, traces: members }))
  return groups.sort((a, b) => b.traces.length - a.traces.length)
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
 * Finds clusters without comparing every pair of traces, which would take too long in a large
 * case. A digest is compared only with the clusters whose own digest shares a whole band with it.
 */
class ClusterIndex {
  readonly clusters: Cluster[] = []
  /** The first cluster that had each band. */
  private readonly byBand = new Map<string, Cluster>()

  add(trace: CaseTrace, digest: string): void {
    const bands = bandsOf(digest)
    for (const band of bands) {
      const candidate = this.byBand.get(band)
      if (candidate && similarityOf(candidate.digest, digest) >= SIMILARITY_THRESHOLD) {
        candidate.members.push(trace)
        return
      }
    }

    const cluster = { digest, members: [trace] }
    this.clusters.push(cluster)
    for (const band of bands) {
      if (!this.byBand.has(band)) this.byBand.set(band, cluster)
    }
  }
}

/** Sets of two or more analysed traces whose bytes are alike, largest first. */
export function clustersOf(traces: readonly CaseTrace[]): CaseTrace[][] {
  const index = new ClusterIndex()
  for (const trace of traces) {
    if (trace.analysis?.status === 'completed') index.add(trace, trace.analysis.similarity)
  }

  return index.clusters
    .map(({ members }) => members)
    .filter((members) => members.length > 1)
    .sort((a, b) => b.length - a.length)
}
