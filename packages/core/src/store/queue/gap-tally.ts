// Counts the flagged scents that were not kept, until a batch records them as gaps. Its memory is
// bounded however many scents and sources there are, so a flood is always counted.

import type { GapReason } from '../../chain/entry.js'
import { severityAt } from '../../chain/severity.js'
import type { GapSource } from '../../evidence/context.js'
import type { Gap } from '../thread/batch.js'

const MAX_COUNTED_SOURCES = 32
const MAX_LEADING_SOURCES = 5

/** A gap that is still growing. `sources` has a count for each address. */
type Tally = Omit<Gap, 'sources'> & { sources: Map<string, number> }

/**
 * Counts one scent from `ip` by the Misra-Gries method. When the map is full, a new address is not
 * added, and every count goes down by one. So counts are lower bounds, and with 32 places any
 * source that sent more than a 33rd of the scents is sure to remain.
 */
function countSource(sources: Map<string, number>, ip: string): void {
  const seen = sources.get(ip)
  if (seen !== undefined || sources.size < MAX_COUNTED_SOURCES) {
    sources.set(ip, (seen ?? 0) + 1)
    return
  }

  for (const [other, count] of sources) {
    if (count === 1) sources.delete(other)
    else sources.set(other, count - 1)
  }
}

function leadingSources(sources: ReadonlyMap<string, number>): GapSource[] {
  const all = [...sources].map(([ip, count]) => ({ ip, count }))
  all.sort((a, b) => b.count - a.count)
  return all.slice(0, MAX_LEADING_SOURCES)
}

/** Keeps one tally for each reason and severity. */
export class GapTally {
  /** The number of scents in all tallies. */
  scents = 0
  /** For each reason, the tallies by the rank of their severity. */
  private readonly tallies = new Map<GapReason, (Tally | undefined)[]>()

  get isEmpty(): boolean {
    return this.tallies.size === 0
  }

  /** Counts one scent. `ip` is undefined if the scent had no address that could be read. */
  addScent(reason: GapReason, rank: number, time: number, ip: string | undefined): void {
    const tally = this.tallyCovering(reason, rank, time)
    tally.count++
    this.scents++
    if (ip !== undefined) countSource(tally.sources, ip)
  }

  /**
   * Records that the store was failing at `time`, and lost this many scents, which may be none.
   * Their severities and sources are not known any more, so they count at the lowest severity.
   */
  addStoreFailure(time: number, lostScents: number): void {
    const tally = this.tallyCovering('store_failed', 0, time)
    tally.count += lostScents
    this.scents += lostScents
  }

  /** Returns the gaps, and starts again from nothing. */
  take(): Gap[] {
    const gaps: Gap[] = []
    for (const tally of [...this.tallies.values()].flat()) {
      if (tally !== undefined) gaps.push({ ...tally, sources: leadingSources(tally.sources) })
    }

    this.tallies.clear()
    this.scents = 0
    return gaps
  }

  /** Finds or starts the tally, and widens its span to include `time`. */
  private tallyCovering(reason: GapReason, rank: number, time: number): Tally {
    let byRank = this.tallies.get(reason)
    if (byRank === undefined) {
      byRank = []
      this.tallies.set(reason, byRank)
    }

    let tally = byRank[rank]
    if (tally === undefined) {
      const severity = severityAt(rank)
      tally = { reason, severity, count: 0, from: time, to: time, sources: new Map() }
      byRank[rank] = tally
    }

    tally.from = Math.min(tally.from, time)
    tally.to = Math.max(tally.to, time)
    return tally
  }
}
