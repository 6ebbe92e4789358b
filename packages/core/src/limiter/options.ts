// The limiter's options, and their checks.

import { AddressSet } from '../net/address-set.js'
import { badOption, choiceOption, integerOption, objectOption } from '../option-checks.js'
import { leakyDebt, type Meter, slidingWindow } from './meters.js'

interface CommonOptions {
  /** Once refused, a source stays refused for this long. Default 0. */
  blockDurationMs?: number
  /** Addresses and CIDR ranges that are never limited. */
  allow?: readonly string[]
  /** IPv6 sources count by this prefix. Default 56. */
  ipv6Prefix?: number
  /** The most sources remembered, and again the most refused ones. Default 100,000. */
  maxSources?: number
}

export type RateLimitOptions = CommonOptions &
  (
    | { algorithm?: 'sliding-window'; maxRequests?: number; windowMs?: number }
    /** `rate` requests each `windowMs`, and at most `burst` at once. */
    | { algorithm: 'gcra'; rate: number; burst?: number; windowMs?: number }
    /** `refill` tokens each `windowMs`, up to `capacity`. */
    | { algorithm: 'token-bucket'; capacity: number; refill: number; windowMs?: number }
  )

export interface LimiterSettings {
  meter: Meter
  blockDurationMs: number
  allow: AddressSet
  ipv6Prefix: number
  maxSources: number
}

const COMMON = ['algorithm', 'windowMs', 'blockDurationMs', 'allow', 'ipv6Prefix', 'maxSources']
const OWN = {
  'sliding-window': ['maxRequests'],
  gcra: ['rate', 'burst'],
  'token-bucket': ['capacity', 'refill'],
}

export function limiterSettings(name: string, options: RateLimitOptions): LimiterSettings {
  const given = options as unknown as Record<string, unknown>
  const algorithm = choiceOption(
    `${name}.algorithm`,
    given?.algorithm,
    ['sliding-window', 'gcra', 'token-bucket'],
    'sliding-window',
  )
  objectOption(name, given, [...COMMON, ...OWN[algorithm]])
  const integer = (key: string, fallback?: number, min = 1, max?: number): number =>
    integerOption(`${name}.${key}`, given[key], fallback, min, max)
  const windowMs = integer('windowMs', 60_000)
  let meter: Meter
  if (algorithm === 'sliding-window') meter = slidingWindow(integer('maxRequests', 100), windowMs)
  else if (algorithm === 'gcra')
    meter = leakyDebt(integer('burst', integer('rate')), integer('rate'), windowMs)
  else meter = leakyDebt(integer('capacity'), integer('refill'), windowMs)
  if (meter.shape.kind === 'debt' && meter.shape.limit * windowMs > 2 ** 50)
    throw badOption(
      `${name}.windowMs`,
      'at most 2^50 when multiplied by the burst or capacity',
      windowMs,
    )
  return {
    meter,
    blockDurationMs: integer('blockDurationMs', 0, 0),
    allow: new AddressSet(`${name}.allow`, given.allow ?? []),
    ipv6Prefix: integer('ipv6Prefix', 56, 1, 128),
    maxSources: integer('maxSources', 100_000, 2, 10_000_000),
  }
}
