// Counts a request against the rate limit that its policy chooses.

import { integerOption, type Limiter, type Services } from '@tracehound/core/adapter'
import { noteAdapterError, tryCallback } from './callbacks.js'
import type { Check } from './check.js'
import type { Policy } from './policy.js'
import type { SignalRequest } from './signal.js'

const NO_ADDRESS_WARNING =
  'requests have no client address and are not rate limited; set resolveSourceIp or trustProxy'

/** Sets `check.limiter` and `check.decision`. `client` is undefined if no address was found. */
export function applyRateLimit<Native, Reply>(
  services: Services,
  check: Check<Native, Reply>,
  request: SignalRequest<Native>,
  client: string | undefined,
): void {
  const limiter = chooseLimiter(services, check.policy, request)
  check.limiter = limiter
  if (limiter === undefined) return

  const { rateLimitKey, rateLimitCost } = check.policy
  const key = rateLimitKey
    ? tryCallback(services, 'rateLimitKey', () => rateLimitKey(request)?.toString())
    : undefined
  const cost =
    typeof rateLimitCost === 'function'
      ? tryCallback(services, 'rateLimitCost', () => checkedCost(rateLimitCost(request)))
      : rateLimitCost

  // All such requests would share one count, so one client could use up the limit for everybody.
  if (client === undefined && key === undefined) {
    services.warnOnce('no_client_address', NO_ADDRESS_WARNING)
    return
  }

  const hasKeyOrCost = key !== undefined || cost !== undefined
  check.decision = limiter.check(request.ip, hasKeyOrCost ? { key, cost } : undefined)
}

/** If the application's `tierOf` throws, the instance's own limit applies. */
function chooseLimiter<Native>(
  services: Services,
  { limiterFor }: Policy<Native>,
  request: SignalRequest<Native>,
): Limiter | undefined {
  try {
    return limiterFor(request)
  } catch (error) {
    noteAdapterError(services, 'rateLimit.tierOf', error)
    return services.limiter
  }
}

function checkedCost(cost: unknown): number {
  return integerOption('cost', cost, { fallback: 1, min: 0 })
}
