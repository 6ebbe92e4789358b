// Time and timers, injectable so that a run can be repeated exactly.

/**
 * The source of time and timers for an instance. Pass your own to repeat a run exactly, or to move
 * time by hand in a test; `tracehound/testing` has one ready.
 */
export interface Clock {
  /** Returns the milliseconds since the Unix epoch. */
  now(): number
  /**
   * Calls `task` once after `delayMs`, without keeping the process alive. Returns a function that
   * cancels the call.
   */
  after(delayMs: number, task: () => void): () => void
}

/** The machine's own time, and Node's timers. */
export const systemClock: Clock = {
  now: (): number => Date.now(),
  after(delayMs: number, task: () => void): () => void {
    const timer = setTimeout(task, delayMs).unref()
    return () => clearTimeout(timer)
  },
}

/** Repeats `task` until the returned function is called. */
export function every(clock: Clock, intervalMs: number, task: () => void): () => void {
  const tick = (): void => {
    // The next timer is set first, so that the task can cancel it, and a throw does not end it.
    cancel = clock.after(intervalMs, tick)
    task()
  }
  let cancel = clock.after(intervalMs, tick)
  return () => cancel()
}
