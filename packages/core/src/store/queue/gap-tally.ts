// Counts the flagged scents that were not kept, until the next batch records them as gaps.

import type { GapReason } from '../../chain/entry.js'
import { severityAt } from '../../chain/severity.js'
import type { Gap } from '../thread/batch.js'

const MAX_COUNTED_SOURCES = 32
const MAX_LEADING_SOURCES = 5

type Tally = Omit<Gap, 'sources'> & { sources: Map<string, number> }

export class GapTally {
  private readonly tallies = new Map<GapReason, (Tally | undefined)[]>()
  scents = 0

  get isEmpty(): boolean {
    return this.tallies.size === 0
  }

  add(reason: GapReason, rank: number, time: number, ip: string | undefined, count = 1): void {
    let byRank = this.tallies.get(reason)
    if (byRank === undefined) {
      byRank = []
      this.tallies.set(reason, byRank)
    }
    byRank[rank] ??= {
      reason,
      severity: severityAt(rank),
      count: 0,
      from: time,
      to: time,
      sources: new Map(),
    }
    const tally = byRank[rank]
    tally.count += count
    this.scents += count
    tally.from = Math.min(tally.from, time)
    tally.to = Math.max(tally.to, time)
    if (ip === undefined) return
    // Misra-Gries: any source with more than a 33rd of the scents is sure to remain.
    const { sources } = tally
    const seen = sources.get(ip)
    if (seen !== undefined || sources.size < MAX_COUNTED_SOURCES) sources.set(ip, (seen ?? 0) + 1)
    else {
      for (const [other, times] of sources) {
        if (times === 1) sources.delete(other)
        else sources.set(other, times - 1)
      }
    }
  }

  take(): Gap[] {
    const gaps = [...this.tallies.values()].flat().flatMap((tally): Gap[] => {
      if (tally === undefined) return []
      const leading = [...tally.sources].sort(([, a], [, b]) => b - a).slice(0, MAX_LEADING_SOURCES)
      return [{ ...tally, sources: leading.map(([ip, count]) => ({ ip, count })) }]
    })
    this.tallies.clear()
    this.scents = 0
    return gaps
  }
}
