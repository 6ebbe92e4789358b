// Lets a long-running command stop in good order.

import { setTimeout as sleep } from 'node:timers/promises'

/**
 * Aborts at SIGINT or SIGTERM, so that a long-running command can finish its work. Each is caught
 * only once, so sending it again ends the process.
 */
export function stopSignal(): AbortSignal {
  const controller = new AbortController()
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort())
  return controller.signal
}

/** Waits for the time to pass or for `stop` to abort, whichever comes first. */
export async function sleepUnlessStopped(ms: number, stop: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal: stop }).catch(() => {})
}
