// Accounts for the batches that have been sent to the store writer and are not durable yet.

import type { Batch } from '../thread/batch.js'

/** What a batch costs beyond its rows, so that many small batches are bounded too. */
const BATCH_OVERHEAD_BYTES = 1024
/** A batch that has waited longer than this for its commit shows that the disk is stuck. */
export const STALL_MS = 5000

interface SentBatch {
  id: number
  bytes: number
  scents: number
  /** From `performance.now()`, because the disk works in real time whatever clock is injected. */
  sentAt: number
  /** Set on a batch without rows that was sent in an outage. The writer keeps only its counts. */
  isOnlyCounts: boolean
}

function scentsOf(batches: readonly SentBatch[]): number {
  return batches.reduce((total, batch) => total + batch.scents, 0)
}

/** Knows the size and age of each batch. The batches themselves are with the store writer. */
export class BatchesInFlight {
  /** The memory that the batches take. */
  bytes = 0
  /** The id up to which the log's run file counts the batches' scents. */
  private countedThrough = 0
  /** Oldest first. */
  private batches: SentBatch[] = []

  get isEmpty(): boolean {
    return this.batches.length === 0
  }

  /** The number of flagged scents that would go unrecorded if the batches were lost. */
  get scents(): number {
    return scentsOf(this.batches)
  }

  /** Those of them that would not even become a gap. */
  get uncountedScents(): number {
    return scentsOf(this.batches.filter(({ id }) => id > this.countedThrough))
  }

  /** Whether the oldest batch has waited too long. */
  get isOverdue(): boolean {
    const oldest = this.batches.find(({ isOnlyCounts }) => !isOnlyCounts)
    return oldest !== undefined && performance.now() - oldest.sentAt > STALL_MS
  }

  /** Call this before sending the batch: its buffer has no length once it has moved threads. */
  add(batch: Batch, scents: number, { isInOutage }: { isInOutage: boolean }): void {
    // A batch that only tells the time or counts gaps must never cost a trace its room.
    const bytes = batch.length === 0 ? 0 : batch.rows.byteLength + BATCH_OVERHEAD_BYTES
    const isOnlyCounts = isInOutage && batch.length === 0
    this.batches.push({ id: batch.id, bytes, scents, sentAt: performance.now(), isOnlyCounts })
    this.bytes += bytes
  }

  /**
   * Notes that the batches up to the id `through` have failed. An outage can last for months, so
   * the batches that are only counts must not pile up. They are forgotten if the run file has their
   * counts (`counted`). Otherwise the newest of them stays, and takes over the others' counts.
   */
  noteFailure({ through, counted }: { through: number; counted: boolean }): void {
    if (counted) this.countedThrough = through

    const isFailedCount = (batch: SentBatch): boolean => batch.isOnlyCounts && batch.id <= through
    const failedCounts = this.batches.filter(isFailedCount)
    const kept = counted ? undefined : failedCounts.at(-1)
    if (kept !== undefined) kept.scents = scentsOf(failedCounts)
    this.batches = this.batches.filter((batch) => batch === kept || !isFailedCount(batch))
  }

  /** Forgets the batches up to this id, which are durable. */
  removeThrough(id: number): void {
    const firstLater = this.batches.findIndex((batch) => batch.id > id)
    const durable = this.batches.splice(0, firstLater < 0 ? this.batches.length : firstLater)
    for (const batch of durable) this.bytes -= batch.bytes
  }

  clear(): void {
    this.batches = []
    this.bytes = 0
  }
}
