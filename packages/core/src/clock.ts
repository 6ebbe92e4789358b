// Time and timers, injectable so that a run can be repeated exactly.

export interface Clock {
  /** Milliseconds since the Unix epoch. */
  now(): number
  /** Calls `task` once, without keeping the process alive. Returns a function that cancels it. */
  after(delayMs: number, task: () => void): () => void
}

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
    cancel = clock.after(intervalMs, tick)
    task()
  }
  let cancel = clock.after(intervalMs, tick)
  return () => cancel()
}
