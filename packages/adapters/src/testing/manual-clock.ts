// A clock for tests, which moves only when it is told to.

import type { Clock } from '@tracehound/core'

/** A clock whose time and timers are under a test's control. */
export interface ManualClock extends Clock {
  /** Moves the time on, and runs the timers that fall due, earliest first. */
  advance(ms: number): void
  /** Sets the time, forwards or back, and runs no timers. */
  set(timeMs: number): void
}

interface Timer {
  dueMs: number
  task: () => void
}

const DEFAULT_START_MS = Date.UTC(2026, 0, 1)

/** As with Node's timers. A task that reschedules itself at once cannot then stop time moving. */
const MIN_DELAY_MS = 1

/**
 * Makes a clock that stands still until `advance` or `set` is called.
 *
 * @param startMs The time to start at, in milliseconds since 1970. Default: 2026-01-01T00:00:00Z.
 */
export function manualClock(startMs: number = DEFAULT_START_MS): ManualClock {
  let nowMs = startMs
  const timers = new Set<Timer>()

  return {
    now: () => nowMs,

    set(timeMs) {
      nowMs = timeMs
    },

    after(delayMs, task) {
      const timer = { dueMs: nowMs + Math.max(MIN_DELAY_MS, delayMs), task }
      timers.add(timer)
      return () => {
        timers.delete(timer)
      }
    },

    advance(ms) {
      const endMs = nowMs + ms
      // A task can add or cancel timers, so the next one is looked up afresh each time.
      let timer = earliestDue(timers, endMs)
      while (timer !== undefined) {
        timers.delete(timer)
        nowMs = Math.max(nowMs, timer.dueMs)
        timer.task()
        timer = earliestDue(timers, endMs)
      }
      nowMs = endMs
    },
  }
}

/** Of timers that are due at the same moment, the one that was set first. */
function earliestDue(timers: ReadonlySet<Timer>, endMs: number): Timer | undefined {
  const due = [...timers].filter(({ dueMs }) => dueMs <= endMs)
  return due.sort((a, b) => a.dueMs - b.dueMs)[0]
}
