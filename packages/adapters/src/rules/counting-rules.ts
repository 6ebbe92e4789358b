// Rules that count for each source, on the core's limiter.

import { badOption, integerOption, type Limiter, typeOption } from '@tracehound/core/adapter'
import type { Signal, SignalRequest } from '../http/signal.js'
import { defineRule, type RuleOptions } from './rule.js'

export interface CountingOptions extends RuleOptions {
  max: number
  /** Default 60,000. */
  windowMs?: number
  /** Counts under this key, such as a user id. Undefined counts by address. */
  key?(request: SignalRequest): string | undefined
}

function counting(
  kind: string,
  options: CountingOptions,
): { maxRequests: number; windowMs: number } {
  typeOption(`${kind}.key`, options?.key, 'function')
  return {
    maxRequests: integerOption(`${kind}.max`, options?.max, undefined),
    windowMs: integerOption(`${kind}.windowMs`, options.windowMs, 60_000),
  }
}

/** Flags the calls after the first `max` in a window. */
export function usage(options: CountingOptions): Signal {
  const limits = counting('usage', options)
  let limiter: Limiter
  return defineRule(options, {
    kind: 'usage',
    known: ['max', 'windowMs', 'key'],
    category: 'flood',
    severity: 'medium',
    start(host, name) {
      limiter = host.createLimiter(`rule.${name}`, limits)
    },
    test: (request) =>
      !limiter.check(request.ip, options.key && { key: options.key(request) }).allowed && limits,
  })
}

/** Flags a source's requests once it has had `max` responses with one of these statuses in a window. */
export function responses(options: CountingOptions & { statuses: readonly number[] }): Signal {
  const limits = counting('responses', options)
  const { statuses } = options
  if (!Array.isArray(statuses) || statuses.length === 0 || !statuses.every(Number.isInteger))
    throw badOption('responses.statuses', 'a list of HTTP statuses')
  let limiter: Limiter
  return defineRule(options, {
    kind: 'responses',
    known: ['max', 'windowMs', 'key', 'statuses'],
    category: 'flood',
    severity: 'medium',
    start(host, name) {
      limiter = host.createLimiter(`rule.${name}`, limits)
    },
    test(request) {
      const key = options.key?.(request)
      // Asking with a cost is refused when nothing remains, which also shields the source from eviction.
      if (
        limiter.check(request.ip, { key, cost: 0 }).remaining === 0 &&
        !limiter.check(request.ip, { key }).allowed
      )
        return limits
      request.onResponse(
        (status) => statuses.includes(status) && limiter.check(request.ip, { key }),
      )
      return false
    },
  })
}
