// Expires evidence from the quarantine, in batches small enough not to hold up the event loop.

import type { Clock } from '../clock.js'
import type { Quarantine } from './quarantine.js'

const MAX_TICK_MS = 1000
const BATCH_ITEMS = 1000

/** Returns a function that stops it. */
export function startDecay(quarantine: Quarantine, clock: Clock, ttlMs: number): () => void {
  const tickMs = Math.min(MAX_TICK_MS, Math.ceil(ttlMs / 4))
  const tick = (): void => {
    cancel = clock.after(quarantine.expire(clock.now() - ttlMs, BATCH_ITEMS) ? 1 : tickMs, tick)
  }
  let cancel = clock.after(tickMs, tick)
  return () => cancel()
}
