// Thins out checkpoints for a destination off the host.

import { type Clock, every } from '../clock.js'
import type { TracehoundEvent } from './events.js'
import type { Notifications } from './notifications.js'

/**
 * Sends the first at once, then the latest at each interval. It repeats while the log is idle,
 * so that silence means a stopped host. The returned function stops it, and sends the last one.
 */
export function feedCheckpoints(
  events: Notifications,
  clock: Clock,
  intervalMs: number,
  send: (event: TracehoundEvent<'checkpoint.sealed'>) => void,
): () => void {
  let latest: TracehoundEvent<'checkpoint.sealed'> | undefined
  let stop: (() => void) | undefined
  const sendLatest = (): void => latest && send({ ...latest, timestamp: clock.now() })
  events.on('checkpoint.sealed', (event) => {
    latest = event
    if (stop) return
    stop = every(clock, intervalMs, sendLatest)
    sendLatest()
  })
  return () => {
    stop?.()
    sendLatest()
  }
}
