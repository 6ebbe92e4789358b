// Waits for asynchronous work in real time: with a deadline, or while keeping the process alive.

/** Any interval would do, because the timer only has to exist. */
const KEEP_ALIVE_INTERVAL_MS = 60_000

/**
 * Settles as `work` does, or rejects with `reason()` if the work takes longer than `timeoutMs`.
 * With `ref: false`, the wait does not keep the process alive.
 */
export function withDeadline<T>(
  work: T | PromiseLike<T>,
  timeoutMs: number,
  reason: () => unknown,
  { ref = true }: { ref?: boolean } = {},
): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(reason()), timeoutMs)
    if (!ref) timer.unref()

    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer))
  })
}

/** Keeps the process alive until `work` ends, for work whose own sockets and timers do not. */
export async function keepingAlive<T>(work: () => Promise<T>): Promise<T> {
  const timer = setInterval(() => {}, KEEP_ALIVE_INTERVAL_MS)
  try {
    return await work()
  } finally {
    clearInterval(timer)
  }
}
