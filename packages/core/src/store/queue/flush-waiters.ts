// The calls of `flush` that are waiting for a batch to become durable.

/** A promise that is settled by the store writer's report on one batch. */
export interface FlushWaiter {
  batchId: number
  resolve(): void
  reject(error: Error): void
}

/** Keeps waiters in the order of their batches. */
export class FlushWaiters {
  private waiters: FlushWaiter[] = []
  private readonly setAwaited: (awaited: boolean) => void

  /** `setAwaited` is told whether anyone is waiting, so that it can keep the process alive. */
  constructor(setAwaited: (awaited: boolean) => void) {
    this.setAwaited = setAwaited
  }

  add(waiter: FlushWaiter): void {
    this.waiters.push(waiter)
    this.setAwaited(true)
  }

  /** Resolves those that wait for a batch up to this id. */
  resolveThrough(batchId: number): void {
    for (const waiter of this.takeThrough(batchId)) waiter.resolve()
  }

  /** Rejects those that wait for a batch up to this id. */
  rejectThrough(batchId: number, error: Error): void {
    for (const waiter of this.takeThrough(batchId)) waiter.reject(error)
  }

  rejectAll(error: Error): void {
    this.rejectThrough(Number.POSITIVE_INFINITY, error)
  }

  private takeThrough(batchId: number): FlushWaiter[] {
    const due = this.waiters.filter((waiter) => waiter.batchId <= batchId)
    if (due.length === 0) return due

    this.waiters = this.waiters.slice(due.length)
    if (this.waiters.length === 0) this.setAwaited(false)
    return due
  }
}
