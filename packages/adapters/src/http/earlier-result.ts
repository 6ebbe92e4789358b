// Tells a route's guard whether a guard before it has recorded the request already.

import type { InterceptResult } from '@tracehound/core'

/** The status `rate_limited` does not say whether the request was flagged, so this set does. */
const flaggedOverLimit = new WeakSet<InterceptResult>()

/** Remembers that the result is that of a flagged request. */
export function markFlagged(result: InterceptResult): void {
  if (result.status === 'rate_limited') flaggedOverLimit.add(result)
}

/**
 * Whether a second check would record the request twice. One that was only over its rate, and was
 * passed on in observe mode, is not recorded yet: the route's own signals may still flag it.
 */
export function isRecorded(earlier: InterceptResult | undefined): boolean {
  if (earlier === undefined || earlier.status === 'clean') return false
  return earlier.status !== 'rate_limited' || flaggedOverLimit.has(earlier)
}
