// Two ways of waiting for work in real time.

/** Rejects with `reason()` if the work takes longer. With `ref: false`, the wait keeps no process alive. */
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

/** Holds the process open for work whose own sockets and timers do not. */
export async function keepingAlive<T>(work: () => Promise<T>): Promise<T> {
  const timer = setInterval(() => {}, 60_000)
  try {
    return await work()
  } finally {
    clearInterval(timer)
  }
}
