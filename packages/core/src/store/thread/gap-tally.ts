// Counts the flagged scents that were not kept, until they are recorded as gaps. Its memory is
// bounded however many scents and sources there are, so a flood is always counted.

import type { GapReason } from '../../chain/entry.js'
import { rankOf, severityAt } from '../../chain/severity.js'
import type { GapSource } from '../../evidence/context.js'
import type { Gap } from './batch.js'

const MAX_COUNTED_SOURCES = 32
/** How many sources a gap's entry names. */
const MAX_LEADING_SOURCES = 5

/** A gap that is still growing. `sources` has a count for each address. */
type Tally = Omit<Gap, 'sources'> & { sources: Map<string, number> }

/**
 * Counts scents from `ip` by the Misra-Gries method. When the map is over full, every count goes
 * down by the lowest one, which frees a place. So counts are lower bounds, and with 32 places any
 * source that sent more than a 33rd of the scents is sure to remain.
 */
function countSource(sources: Map<string, number>, ip: string, scents: number): void {
  sources.set(ip, (sources.get(ip) ?? 0) + scents)
  if (sources.size <= MAX_COUNTED_SOURCES) return

  const lowest = Math.min(...sources.values())
  for (const [other, count] of sources) {
    if (count === lowest) sources.delete(other)
    else sources.set(other, count - lowest)
  }
}

function leadingSources(sources: ReadonlyMap<string, number>, maxSources: number): GapSource[] {
  const all = [...sources].map(([ip, count]) => ({ ip, count }))
  all.sort((a, b) => b.count - a.count)
  return all.slice(0, maxSources)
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
    if (ip !== undefined) countSource(tally.sources, ip, 1)
  }

  /** Adds what another tally has counted. */
  addGap({ reason, severity, count, from, to, sources }: Gap): void {
    const tally = this.tallyCovering(reason, rankOf(severity), from)
    tally.to = Math.max(tally.to, to)
    tally.count += count
    this.scents += count
    for (const source of sources) countSource(tally.sources, source.ip, source.count)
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

  /** Takes away scents that have been recorded elsewhere. Which sources they had is not known. */
  subtract({ reason, severity, count }: Pick<Gap, 'reason' | 'severity' | 'count'>): void {
    const tally = this.tallies.get(reason)?.[rankOf(severity)]
    if (tally === undefined) return

    const taken = Math.min(count, tally.count)
    tally.count -= taken
    this.scents -= taken
    for (const [ip, scents] of tally.sources) {
      if (scents > taken) tally.sources.set(ip, scents - taken)
      else tally.sources.delete(ip)
    }
  }

  /** The gaps so far, each with at most `maxSources` of its sources. */
  list(maxSources: number): Gap[] {
    const tallies = [...this.tallies.values()].flat().filter((tally) => tally !== undefined)
    return tallies.map((tally) => ({
      ...tally,
      sources: leadingSources(tally.sources, maxSources),
    }))
  }

  /** Returns the gaps as they are to be recorded, and starts again from nothing. */
  take(maxSources: number = MAX_LEADING_SOURCES): Gap[] {
    const gaps = this.list(maxSources)
    this.tallies.clear()
    this.scents = 0
    return gaps
  }

  /** As `take`, with every source that is being counted, for another tally to add. */
  takeWhole(): Gap[] {
    return this.take(MAX_COUNTED_SOURCES)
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
