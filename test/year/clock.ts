// One simulated time for all workers. It can jump, because a year of timers cannot all be fired.

import type { Clock } from 'tracehound'

export const SECOND_MS = 1000
export const MINUTE_MS = 60 * SECOND_MS
export const HOUR_MS = 60 * MINUTE_MS
export const DAY_MS = 24 * HOUR_MS
export const NEW_YEAR = Date.UTC(2027, 0, 1)

interface Timer {
  at: number
  task(): void
}

export class JumpingClock {
  now = NEW_YEAR
  private readonly timers = new Set<Timer>()
  private readonly settle: () => Promise<void>

  /** `settle` waits for the asynchronous work that a timer began. */
  constructor(settle: () => Promise<void>) {
    this.settle = settle
  }

  /** The clock of one worker, whose timers stop when it is dead. */
  view(isAlive: () => boolean): Clock {
    return {
      now: () => this.now,
      after: (delayMs, task) => {
        const timer = {
          at: this.now + delayMs,
          task(): void {
            if (isAlive()) task()
          },
        }
        this.timers.add(timer)
        return () => this.timers.delete(timer)
      },
    }
  }

  /** Fires every timer at its own time. */
  async pass(durationMs: number): Promise<void> {
    const end = this.now + durationMs
    await this.settle()
    for (let timer = this.firstDue(end); timer; timer = this.firstDue(end)) {
      this.timers.delete(timer)
      this.now = Math.max(this.now, timer.at)
      timer.task()
      await this.settle()
    }
    this.now = end
  }

  /** Fires each timer that falls due only once, on arrival. */
  jump(durationMs: number): Promise<void> {
    this.now += durationMs
    return this.pass(0)
  }

  private firstDue(end: number): Timer | undefined {
    let first: Timer | undefined
    for (const timer of this.timers) {
      if (timer.at <= end && (first === undefined || timer.at < first.at)) first = timer
    }
    return first
  }
}
