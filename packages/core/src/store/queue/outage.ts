// Tracks an outage: the time from a failed attempt to write until the next commit.

import type { GapTally } from '../thread/gap-tally.js'

/** Knows whether the store is failing, why, and since when. */
export class Outage {
  /** Why the last attempt to write failed, or undefined if there is no outage. */
  failure: string | undefined
  private startedAt = 0
  private readonly now: () => number

  constructor(now: () => number) {
    this.now = now
  }

  get isOngoing(): boolean {
    return this.failure !== undefined
  }

  /** Starts an outage, or replaces the reason for the one that is going on. */
  noteFailure(message: string): void {
    if (!this.isOngoing) this.startedAt = this.now()
    this.failure = message
  }

  /**
   * Records the outage so far, if there is one. It becomes a gap even if no scent was shed, so that
   * the chain shows when evidence could not be stored.
   */
  recordIn(gaps: GapTally): void {
    if (!this.isOngoing) return

    gaps.addStoreFailure(this.startedAt, 0)
    gaps.addStoreFailure(this.now(), 0)
  }

  end(): void {
    this.failure = undefined
  }
}
