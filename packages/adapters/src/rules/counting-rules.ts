// Rules that count something for each client, with a limiter from the core.

import { badOption, integerOption, type Limiter, typeOption } from '@tracehound/core/adapter'
import type { Signal, SignalRequest } from '../http/signal.js'
import { defineRule, type RuleOptions } from './rule.js'

const DEFAULT_WINDOW_MS = 60_000

/** The options of `usage` and `responses`. */
export interface CountingOptions extends RuleOptions {
  /** How many requests or responses a client may have in one window. */
  max: number
  /** The length of the sliding window. Default: 60,000. */
  windowMs?: number
  /**
   * Returns the key to count a request under, such as a user id. Without it, or where it returns
   * undefined, requests are counted by the client's address.
   */
  key?(request: SignalRequest): string | undefined
}

/** The limiter's options. They are also the facts that a match reports. */
type Limit = { maxRequests: number; windowMs: number }

/**
 * Flags a client's requests after its first `max` in a window. Unlike an adapter's `rateLimit`,
 * which only refuses them, this makes each one a threat, to be kept as evidence.
 * By default a match has the category `flood` and the severity `medium`.
 *
 * @example
 * ```ts
 * import { usage } from 'tracehound/rules'
 *
 * export const downloads = usage({ name: 'downloads', max: 20, windowMs: 3_600_000 })
 * ```
 */
export function usage(options: CountingOptions): Signal {
  const limit = checkLimit('usage', options)
  let limiter: Limiter

  return defineRule(options, {
    kind: 'usage',
    optionNames: ['max', 'windowMs', 'key'],
    category: 'flood',
    severity: 'medium',
    start(services, name) {
      limiter = services.createLimiter(`rule.${name}`, limit)
    },
    test(request) {
      const keyed = options.key ? { key: options.key(request) } : undefined
      const { allowed } = limiter.check(request.ip, keyed)
      return allowed ? false : limit
    },
  })
}

/**
 * Flags a client's requests once it has had `max` responses with one of the given statuses in a
 * window. By default a match has the category `flood` and the severity `medium`.
 *
 * @example
 * ```ts
 * import { responses } from 'tracehound/rules'
 *
 * export const probing = responses({ statuses: [404], max: 50, category: 'scanner' })
 * ```
 */
export function responses(
  options: CountingOptions & {
    /** The HTTP statuses that are counted, such as 401 and 403 for failed logins. */
    statuses: readonly number[]
  },
): Signal {
  const limit = checkLimit('responses', options)
  const { statuses } = options
  const isValid = Array.isArray(statuses) && statuses.length > 0 && statuses.every(Number.isInteger)
  if (!isValid) throw badOption('responses.statuses', 'a list of HTTP statuses')
  let limiter: Limiter

  return defineRule(options, {
    kind: 'responses',
    optionNames: ['max', 'windowMs', 'key', 'statuses'],
    category: 'flood',
    severity: 'medium',
    start(services, name) {
      limiter = services.createLimiter(`rule.${name}`, limit)
    },
    test(request) {
      const key = options.key?.(request)
      if (isUsedUp(limiter, request.ip, key)) return limit

      request.onResponse((status) => {
        if (statuses.includes(status)) limiter.check(request.ip, { key })
      })
      return false
    },
  })
}

/** Whether a client has had all that it is allowed. Asking uses up nothing. */
function isUsedUp(limiter: Limiter, ip: string, key: string | undefined): boolean {
  const { remaining } = limiter.check(ip, { key, cost: 0 })
  if (remaining !== 0) return false

  // With nothing left, a check that has a cost is refused. The limiter keeps refused sources apart,
  // so that a flood of new addresses cannot push this one out of its memory.
  return !limiter.check(ip, { key }).allowed
}

function checkLimit(kind: string, options: CountingOptions): Limit {
  typeOption(`${kind}.key`, options?.key, 'function')
  return {
    maxRequests: integerOption(`${kind}.max`, options?.max),
    windowMs: integerOption(`${kind}.windowMs`, options.windowMs, { fallback: DEFAULT_WINDOW_MS }),
  }
}
