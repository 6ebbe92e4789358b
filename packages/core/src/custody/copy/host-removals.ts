// What a log's host removed from its vault, and how much of the log the archive had by then.
//
// Every answer here rests on an entry that is present. So whoever hides entries from a reader, by
// putting their hashes in their place, takes excuses away and cannot make one.

import type { EntryOf, Runs } from '../../chain/entry.js'
import { RangesByFile, WHOLE_FILE } from '../../chain/ranges-by-file.js'
import { normalizeRuns, subtractRuns } from '../../chain/runs.js'

/** Bytes that a host removed for its cap or its age limit. The archive is there to keep those. */
interface Retention {
  ranges: Runs
  isDrop: boolean
  /** The archive had accepted the entries before this index. */
  shipped: number
}

/** Whether a removal's reason says that nobody asked for the records to be destroyed. */
export function isRetentionReason(reason: string | undefined): boolean {
  return reason === 'cap' || reason === 'age'
}

/** Give it every `erase` and `drop` entry of one log, in order. */
export class HostRemovals {
  /** Bytes that were erased or cleared because someone asked for that. */
  readonly requested: RangesByFile = new RangesByFile()
  /** Bytes that a reader who goes by the entries would not look for. */
  readonly hidden: RangesByFile = new RangesByFile()
  /** The files that a `drop` entry names. */
  readonly dropped: Set<number> = new Set()
  private readonly retentions = new Map<number, Retention[]>()
  /** Whether a writer of release 0.1.0 has shown that it knew of a shipper. */
  private hasFlaggedUnshipped = false

  /** The removals from a file that may have come before the archive accepted the entry `index`. */
  retentionsBeforeShipping(file: number, index: number): Retention[] {
    return (this.retentions.get(file) ?? []).filter(({ shipped }) => shipped <= index)
  }

  add(entry: EntryOf<'erase' | 'drop'>): void {
    const isDrop = entry.type === 'drop'
    const ranges = entry.type === 'erase' ? normalizeRuns(entry.ranges) : WHOLE_FILE
    if (isDrop) this.dropped.add(entry.file)
    if (!isDrop || !isRetentionReason(entry.reason)) this.hidden.add(entry.file, ranges)

    const earlier = this.retentions.get(entry.file) ?? []
    // When a hold on an emptied file is released, the retention that it put off is recorded as a
    // request. No real erasure names bytes that have gone already.
    const resumesRetention =
      entry.reason === 'request' &&
      earlier.some((each) => subtractRuns(each.ranges, ranges).length === 0)
    if (!isRetentionReason(entry.reason) && !resumesRetention) {
      this.requested.add(entry.file, ranges)
      return
    }
    const shipped = this.shippedBefore(entry)
    this.retentions.set(entry.file, [...earlier, { ranges, isDrop, shipped }])
  }

  /**
   * Release 0.1.0 only flags a file as `unshipped`, and does not if the log has no shipper. So the
   * lack of that flag says something only once an earlier entry has had it.
   */
  private shippedBefore(entry: EntryOf<'erase' | 'drop'>): number {
    if (entry.shipped !== undefined) {
      this.hasFlaggedUnshipped = false
      return entry.shipped
    }
    if (entry.unshipped) {
      this.hasFlaggedUnshipped = true
      return 0
    }
    return this.hasFlaggedUnshipped && isRetentionReason(entry.reason) ? entry.index : 0
  }
}
