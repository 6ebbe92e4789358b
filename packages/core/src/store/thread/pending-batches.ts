// The batches that the store writer has received and that are not durable yet. Each stays in memory
// until it is, so that nothing is lost if the disk fails and then comes back.

import { type Batch, isEmptyBatch } from './batch.js'

/** A batch that waits for its commit. */
export interface PendingBatch {
  readonly batch: Batch
  /** The log's size just after the batch was appended, or undefined until it has been. */
  endSize: number | undefined
}

/** Keeps batches in the order of their arrival, and their buffers once they are durable. */
export class PendingBatches {
  /** The id of the last batch that arrived, or 0 before the first. */
  lastId = 0
  private pending: PendingBatch[] = []
  private freeBuffers: ArrayBuffer[] = []

  get isEmpty(): boolean {
    return this.pending.length === 0
  }

  add(batch: Batch): void {
    this.pending.push({ batch, endSize: undefined })
    this.lastId = batch.id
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
}
