// The batches that the store writer has received and that are not durable yet. Each stays in memory
// until it is, so that nothing is lost if the disk fails and then comes back.

import type { Moment } from '../files/moment.js'
import type { GapCount } from '../files/run-file.js'
import { ANALYSIS, type Batch, type Gap, isEmptyBatch, readRows } from './batch.js'
import { GapTally } from './gap-tally.js'

/** A batch that waits for its commit. */
export interface PendingBatch {
  readonly batch: Batch
  /** The log's size just after the batch was appended, or undefined until it has been. */
  endSize: number | undefined
  /** Its traces as the gaps that they would become. They are counted when first asked for. */
  tracesAsGaps?: Gap[]
}

function tracesAsGaps(batch: Batch): Gap[] {
  const tally = new GapTally()
  for (const { kind, rank } of readRows(batch)) {
    if (kind !== ANALYSIS) tally.addScent('store_failed', rank, batch.time, undefined)
  }
  return tally.take()
}

/** Adds up the gaps of each reason and severity, and leaves out their sources. */
export function countsOf(gaps: readonly GapCount[]): GapCount[] {
  const tally = new GapTally()
  for (const gap of gaps) tally.addGap({ ...gap, sources: [] })
  return tally.take().map(({ sources: _sources, ...count }) => count)
}

/**
 * Keeps batches in the order of their arrival, and their buffers once they are durable. The gaps of
 * many batches wait here to be recorded as one, which keeps a flood's gaps small.
 */
export class PendingBatches {
  /** The id of the last batch that arrived, or 0 before the first. */
  lastId = 0
  private pending: PendingBatch[] = []
  private freeBuffers: ArrayBuffer[] = []
  private readonly waitingGaps = new GapTally()
  private areGapsDue = false

  get isEmpty(): boolean {
    return this.pending.length === 0
  }

  /** Whether gaps are due that are in no batch yet. */
  get hasDueGaps(): boolean {
    return this.areGapsDue
  }

  /** The id up to which every batch is durable. */
  get durableThrough(): number {
    return (this.pending[0]?.batch.id ?? this.lastId + 1) - 1
  }

  /** While the disk is failing, gaps go on adding up, or batches of them would pile up. */
  add(batch: Batch, isDiskFailing: boolean): void {
    for (const gap of batch.gaps) this.waitingGaps.addGap(gap)
    if (batch.recordsGaps) this.hurryGaps()
    batch.gaps = this.areGapsDue && !isDiskFailing ? this.takeGaps() : []

    this.pending.push({ batch, endSize: undefined })
    this.lastId = batch.id
  }

  /** Makes the gaps that are waiting due. */
  hurryGaps(): void {
    if (!this.waitingGaps.isEmpty) this.areGapsDue = true
  }

  /** Adds a batch for the gaps that are due. */
  addDueGaps(moment: Moment): void {
    const gaps = this.takeGaps()
    const content = {
      rows: new ArrayBuffer(0),
      length: 0,
      categories: [],
      evicted: [],
      expired: [],
    }
    const batch = { id: this.lastId, ...moment, ...content, gaps, recordsGaps: true, urgent: false }
    this.pending.push({ batch, endSize: undefined })
  }

  /** Takes on counts that another writer could not record, and makes them due. */
  adoptGaps(counts: readonly GapCount[]): void {
    for (const count of counts) this.waitingGaps.addGap({ ...count, sources: [] })
    this.hurryGaps()
  }

  /** Forgets counts that another writer has recorded. No batch may have been appended yet. */
  forgetGaps(recorded: readonly GapCount[]): void {
    for (const { batch } of this.pending) {
      for (const gap of batch.gaps.splice(0)) {
        this.waitingGaps.addGap(gap)
        this.areGapsDue = true
      }
    }
    for (const gap of recorded) this.waitingGaps.subtract(gap)
  }

  /** The flagged requests that the log would not account for if the process died now. */
  unrecorded(): { gaps: GapCount[]; traces: GapCount[] } {
    const gaps = [...this.waitingGaps.list(0), ...this.pending.flatMap(({ batch }) => batch.gaps)]
    const traces = this.pending.flatMap((item) => {
      item.tracesAsGaps ??= tracesAsGaps(item.batch)
      return item.tracesAsGaps
    })
    return { gaps: countsOf(gaps), traces: countsOf(traces) }
  }

  /** Returns a copy of the list, so that batches can be released while it is gone through. */
  list(): PendingBatch[] {
    return [...this.pending]
  }

  /**
   * Lets go of the batches that lie within the log's first `committedSize` entries. The others
   * count as not appended, because recovery cuts off whatever lies past the checkpoint.
   */
  releaseCommitted(committedSize: number): void {
    const remaining: PendingBatch[] = []
    for (const item of this.pending) {
      const isDurable = item.endSize !== undefined && item.endSize <= committedSize
      if (isDurable) {
        this.freeBuffers.push(item.batch.rows)
      } else {
        item.endSize = undefined
        remaining.push(item)
      }
    }
    this.pending = remaining
  }

  /** Counts every batch as not appended, for when the writes must move to another log. */
  markAllUnwritten(): void {
    for (const item of this.pending) item.endSize = undefined
  }

  /** Drops the batches that have nothing to store, which would pile up during an outage. */
  dropEmpty(): void {
    this.pending = this.pending.filter(({ batch }) => !isEmptyBatch(batch))
  }

  /** Returns the buffers of the batches that were released since the last call. */
  takeFreeBuffers(): ArrayBuffer[] {
    const buffers = this.freeBuffers
    this.freeBuffers = []
    return buffers
  }

  private takeGaps(): Gap[] {
    this.areGapsDue = false
    return this.waitingGaps.take()
  }
}
