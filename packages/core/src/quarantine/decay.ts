// Expires evidence from the quarantine, in batches small enough not to delay the event loop.

import type { Clock } from '../clock.js'
import type { Quarantine } from './quarantine.js'

/** The quarantine is checked this often within one `ttlMs`, and at least once a second. */
const CHECKS_PER_TTL = 4
const MAX_CHECK_INTERVAL_MS = 1000
const BATCH_ITEMS = 1000
/** The pause between batches while more evidence is due, in which the application can run. */
const BATCH_PAUSE_MS = 1

/** Starts to expire evidence that is `ttlMs` old. Returns a function that stops it. */
export function startDecay(quarantine: Quarantine, clock: Clock, ttlMs: number): () => void {
  const intervalMs = Math.min(MAX_CHECK_INTERVAL_MS, Math.ceil(ttlMs / CHECKS_PER_TTL))

  const expireBatch = (): void => {
    const isMoreDue = quarantine.expire(clock.now() - ttlMs, BATCH_ITEMS)
    cancel = clock.after(isMoreDue ? BATCH_PAUSE_MS : intervalMs, expireBatch)
  }

  let cancel = clock.after(intervalMs, expireBatch)
  return () => cancel()
}
