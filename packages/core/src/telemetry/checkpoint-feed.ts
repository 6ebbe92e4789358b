// Passes checkpoints to a destination off the host at a steady pace, however often they are signed.

import { type Clock, every } from '../clock.js'
import type { TracehoundEvent } from './events.js'
import type { Notifications } from './notifications.js'

type CheckpointEvent = TracehoundEvent<'checkpoint.sealed'>

/** The parts of an instance that a feed works with. */
export interface FeedParts {
  events: Notifications
  clock: Clock
  /** Is told of each checkpoint that is sent. */
  writeQueue?: { keepProvable(checkpoint: { log: string; size: number }): void } | undefined
}

/**
 * Sends the first checkpoint at once, and then the latest one at each interval. It repeats that one
 * while nothing new is committed, so that silence tells the receiver that the host has stopped.
 * The returned function stops the feed, and sends the latest checkpoint one more time.
 */
export function feedCheckpoints(
  { events, clock, writeQueue }: FeedParts,
  intervalMs: number,
  send: (event: CheckpointEvent) => void,
): () => void {
  let latest: CheckpointEvent | undefined
  let stopRepeating: (() => void) | undefined

  const sendLatest = (): void => {
    if (latest === undefined) return
    const { origin, size } = latest.payload
    writeQueue?.keepProvable({ log: origin.slice(origin.lastIndexOf('/') + 1), size })
    send({ ...latest, timestamp: clock.now() })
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
