// The limiter's options, and their checks.

import { AddressSet } from '../net/address-set.js'
import { badOption, choiceOption, integerOption, objectOption } from '../option-checks.js'
import { leakyBucket, type Meter, slidingWindow } from './meters.js'

/** The options that every algorithm of the rate limiter takes. */
interface CommonOptions {
  /**
   * Once a source is refused, all its requests are refused for this many milliseconds. Default: 0.
   */
  blockDurationMs?: number
  /** Addresses and CIDR ranges that are never limited. Without it, every source is limited. */
  allow?: readonly string[]
  /**
   * IPv6 addresses that share this many leading bits count as one source, because one client
   * usually has a whole prefix. Default: 56.
   */
  ipv6Prefix?: number
  /**
   * The most sources that are remembered. As many refused sources again are kept apart, where a
   * flood of new ones cannot evict them. Default: 100,000.
   */
  maxSources?: number
}

/** A rate limit for each source, by one of three algorithms. */
export type RateLimitOptions = CommonOptions &
  (
    | {
        /**
         * A sliding window allows at most `maxRequests` in any span of `windowMs`. A request may
         * count for up to a sixteenth of a window longer. Default: `sliding-window`.
         */
        algorithm?: 'sliding-window'
        /** The most requests that a source may make in one window. Default: 100. */
        maxRequests?: number
        /** The length of the window in milliseconds. Default: 60,000. */
        windowMs?: number
      }
    | {
        /** GCRA allows `rate` requests in each `windowMs`, and at most `burst` at once. */
        algorithm: 'gcra'
        /** The requests that a source may make in each window, in the long run. */
        rate: number
        /** The most requests that a source may make at once. Default: the value of `rate`. */
        burst?: number
        /** The period that `rate` refers to, in milliseconds. Default: 60,000. */
        windowMs?: number
      }
    | {
        /** A token bucket gains `refill` tokens in each `windowMs`, and a request takes one. */
        algorithm: 'token-bucket'
        /** The most tokens that a source can have. A new source starts with this many. */
        capacity: number
        /** The tokens that are added in each window, smoothly and not all at once. */
        refill: number
        /** The period that `refill` refers to, in milliseconds. Default: 60,000. */
        windowMs?: number
      }
  )

/** A limiter's options after their checks, with the defaults filled in. */
export interface LimiterSettings {
  meter: Meter
  blockDurationMs: number
  allow: AddressSet
  ipv6Prefix: number
  maxSources: number
}

type Algorithm = NonNullable<RateLimitOptions['algorithm']>
/** The options as the user gave them, before any check. */
type GivenOptions = Record<string, unknown>

const ALGORITHMS: readonly Algorithm[] = ['sliding-window', 'gcra', 'token-bucket']
const COMMON_KEYS = [
  'algorithm',
  'windowMs',
  'blockDurationMs',
  'allow',
  'ipv6Prefix',
  'maxSources',
]
const KEYS_BY_ALGORITHM: Record<Algorithm, readonly string[]> = {
  'sliding-window': ['maxRequests'],
  gcra: ['rate', 'burst'],
  'token-bucket': ['capacity', 'refill'],
}

const DEFAULT_WINDOW_MS = 60_000
const DEFAULT_MAX_REQUESTS = 100
const DEFAULT_IPV6_PREFIX_BITS = 56
const IPV6_BITS = 128
const DEFAULT_MAX_SOURCES = 100_000
/** The source table has two generations, and each needs room for one source. */
const LOWEST_MAX_SOURCES = 2
const HIGHEST_MAX_SOURCES = 10_000_000
/** A leaky bucket's debt must stay well below 2^53, from where numbers are no longer exact. */
const MAX_DEBT = 2 ** 50

function meterOf(name: string, algorithm: Algorithm, given: GivenOptions): Meter {
  const positive = (key: string, fallback?: number): number =>
    integerOption(`${name}.${key}`, given[key], { fallback })

  const windowMs = positive('windowMs', DEFAULT_WINDOW_MS)
  if (algorithm === 'sliding-window') {
    return slidingWindow(positive('maxRequests', DEFAULT_MAX_REQUESTS), windowMs)
  }

  // GCRA and the token bucket are the same arithmetic under different names.
  let burst: number
  let rate: number
  if (algorithm === 'gcra') {
    rate = positive('rate')
    burst = positive('burst', rate)
  } else {
    burst = positive('capacity')
    rate = positive('refill')
  }

  if (burst * windowMs > MAX_DEBT) {
    const expected = 'at most 2^50 when multiplied by the burst or capacity'
    throw badOption(`${name}.windowMs`, expected, windowMs)
  }
  return leakyBucket(burst, rate, windowMs)
}

/** Checks a limiter's options. An error calls them `name`, such as `rateLimit`. */
export function limiterSettings(name: string, options: RateLimitOptions): LimiterSettings {
  const given = options as unknown as GivenOptions
  // The algorithm decides which keys are known, so it is read before `given` is known to exist.
  const algorithm = choiceOption(
    `${name}.algorithm`,
    given?.algorithm,
    ALGORITHMS,
    'sliding-window',
  )
  objectOption(name, given, [...COMMON_KEYS, ...KEYS_BY_ALGORITHM[algorithm]])

  return {
    meter: meterOf(name, algorithm, given),
    blockDurationMs: integerOption(`${name}.blockDurationMs`, given.blockDurationMs, {
      fallback: 0,
      min: 0,
    }),
    allow: new AddressSet(`${name}.allow`, given.allow ?? []),
    ipv6Prefix: integerOption(`${name}.ipv6Prefix`, given.ipv6Prefix, {
      fallback: DEFAULT_IPV6_PREFIX_BITS,
      max: IPV6_BITS,
    }),
    maxSources: integerOption(`${name}.maxSources`, given.maxSources, {
      fallback: DEFAULT_MAX_SOURCES,
      min: LOWEST_MAX_SOURCES,
      max: HIGHEST_MAX_SOURCES,
    }),
  }
}
