// The store writer learns the time only from batches. This decides when an idle instance has to
// send it an empty one: for the age limits, and when the system clock has jumped.

import type { Settings } from '../../chain/state-shape.js'
import { type Clock, systemClock } from '../../clock.js'
import { CLOCK_TOLERANCE_MS, entryTime, type Moment, readMoment } from '../files/moment.js'

/** Removal is late by at most this share of the age limit, and by at most a minute. */
const AGE_LIMIT_SHARE = 1 / 64
const MAX_INTERVAL_MS = 60_000

/** Every time that the store writer is told must come from `take`. */
export class TimeUpdates {
  private readonly clock: Clock
  /** Infinite without an age limit. */
  private readonly intervalMs: number
  private sentTime = 0
  /** From `performance.now()`. */
  private sentAt = 0

  constructor(clock: Clock, { vaultMaxAgeMs, chainMaxAgeMs }: Settings) {
    const limits = [vaultMaxAgeMs, chainMaxAgeMs].filter((limit) => limit > 0)
    const intervals = limits.map((limit) => Math.min(MAX_INTERVAL_MS, limit * AGE_LIMIT_SHARE))
    this.clock = clock
    this.intervalMs = Math.min(...intervals)
  }

  get isDue(): boolean {
    const passedMs = entryTime(this.clock) - this.sentTime
    if (Math.abs(passedMs) >= this.intervalMs) return true
    if (this.clock !== systemClock) return false

    return Math.abs(passedMs - (performance.now() - this.sentAt)) > CLOCK_TOLERANCE_MS
  }

  /** Reads the present moment, which the caller then sends. */
  take(): Moment {
    const moment = readMoment(this.clock)
    this.sentTime = moment.time
    this.sentAt = performance.now()
    return moment
  }
}
