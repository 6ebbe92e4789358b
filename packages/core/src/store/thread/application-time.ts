// The application's time as the store writer knows it. The writer reads no clock of its own, so
// that an injected clock governs the log.

import type { Moment } from '../files/moment.js'

/** Follows the time from one request to the next. */
export class ApplicationTime {
  /** What the application's last request said. */
  last: Moment
  /** The steady time of the present round. It paces the work, and is never written to a log. */
  now = 0
  /** The steady time of the first round after the last request. */
  private lastAt: number | undefined

  constructor(first: Moment) {
    this.last = first
  }

  /** The last time, and what has passed since. */
  get estimate(): number {
    return this.last.time + Math.max(0, Math.floor(this.now - (this.lastAt ?? this.now)))
  }

  /** The moment for retention. An injected clock may stand still, so it is not estimated. */
  get present(): Moment {
    const { clock } = this.last
    return clock === undefined ? this.last : { time: this.estimate, clock }
  }

  noteRequest({ time, clock }: Moment): void {
    this.last = { time, clock }
    this.lastAt = undefined
  }

  startRound(now: number): void {
    this.now = now
    this.lastAt ??= now
  }
}
