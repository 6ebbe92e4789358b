// Passes checkpoints to a destination off the host at a steady pace, however often they are signed.

import { type Clock, every } from '../clock.js'
import type { TracehoundEvent } from './events.js'
import type { Notifications } from './notifications.js'

type CheckpointEvent = TracehoundEvent<'checkpoint.sealed'>

/**
 * Sends the first checkpoint at once, and then the latest one at each interval. It repeats that one
 * while nothing new is committed, so that silence tells the receiver that the host has stopped.
 * The returned function stops the feed, and sends the latest checkpoint one more time.
 */
export function feedCheckpoints(
  events: Notifications,
  clock: Clock,
  intervalMs: number,
  send: (event: CheckpointEvent) => void,
): () => void {
  let latest: CheckpointEvent | undefined
  let stopRepeating: (() => void) | undefined

  const sendLatest = (): void => {
    if (latest !== undefined) send({ ...latest, timestamp: clock.now() })
  }

  events.on('checkpoint.sealed', (event) => {
    latest = event
    if (stopRepeating !== undefined) return

    stopRepeating = every(clock, intervalMs, sendLatest)
    sendLatest()
  })

  return () => {
    stopRepeating?.()
    sendLatest()
  }
}
