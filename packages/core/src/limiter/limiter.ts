// The rate limiter. It decides from local memory alone, so that a request never waits. A shared
// store such as Redis may correct that memory afterwards.

import { digestText } from '../chain/node-suite.js'
import type { Clock } from '../clock.js'
import { type Address, maskGroups, parseAddress } from '../net/address.js'
import { integerOption } from '../option-checks.js'
import type { Meter, Usage } from './meters.js'
import type { LimiterSettings } from './options.js'
import { type Source, type SourceKey, SourceTable } from './source-table.js'

/** The rate limiter's answer for one request. */
export interface RateLimitDecision {
  /** Whether the request may go on. Only an allowed request uses up any allowance. */
  allowed: boolean
  /** A source's whole allowance: `maxRequests`, `burst` or `capacity`. Infinity with no limiter. */
  limit: number
  /** How much of the allowance is left after this request. It is 0 while the source is blocked. */
  remaining: number
  /** The milliseconds until the source has its whole allowance again. */
  resetMs: number
  /** The milliseconds until a request of this cost would be allowed, or 0 if this one was. */
  retryAfterMs: number
}

/** Changes how one request is counted. */
export interface RateLimitRequest {
  /** Counts the request under this key, such as a user id. Without it, the address is the key. */
  key?: string | undefined
  /** How much of the allowance the request uses, as a whole number. It may be 0. Default: 1. */
  cost?: number | undefined
}

/** The limiter that the agent applies to every scent, for use in your own code too. */
export interface RateLimiter {
  /**
   * Decides whether a request from the address `ip` is allowed, and counts it if so. Throws
   * `invalid_option` if the cost is negative or not a whole number.
   */
  check(ip: string, request?: RateLimitRequest): RateLimitDecision
}

/** V8 copies a substring of up to this length. A longer one points into the original string. */
const MAX_PLAIN_KEY_CHARACTERS = 12

// Each kind of key has its own prefix, so that a client cannot spell another source's key.
const CUSTOM_KEY_PREFIX = ':'
const NON_ADDRESS_PREFIX = '?'
const PLAIN_TEXT_PREFIX = 'k'
/** The character `6`. */
const IPV6_PREFIX_CODE = 0x36

/**
 * The key for a text. Long text is hashed, which bounds the key's size, and keeps the table from
 * retaining the whole request that the text was sliced from.
 */
function textKey(text: string): string {
  return text.length <= MAX_PLAIN_KEY_CHARACTERS ? `${PLAIN_TEXT_PREFIX}${text}` : digestText(text)
}

/** One limit, and the usage of every source under it. */
export class Limiter implements RateLimiter {
  /** Tells this limiter from the instance's others in a shared store. */
  readonly name: string
  readonly meter: Meter
  readonly table: SourceTable
  readonly settings: LimiterSettings
  /** A shared store sets this to learn of each allowed cost and each new block. */
  onUse: ((key: SourceKey, cost: number, blockMs: number) => void) | undefined
  private readonly clock: Clock
  private lastReadingMs: number
  private elapsedMs = 0

  constructor(name: string, settings: LimiterSettings, clock: Clock) {
    this.name = name
    this.settings = settings
    this.meter = settings.meter
    this.table = new SourceTable(settings.maxSources)
    this.clock = clock
    this.lastReadingMs = Math.floor(clock.now())
  }

  check(ip: string, request?: RateLimitRequest): RateLimitDecision {
    const { meter, settings } = this
    const { limit } = meter.shape
    const cost =
      request?.cost === undefined ? 1 : integerOption('cost', request.cost, { fallback: 1, min: 0 })

    const address = parseAddress(ip)
    const isExempt = settings.allow.size > 0 && settings.allow.hasAddress(address)
    if (isExempt) return { allowed: true, limit, remaining: limit, resetMs: 0, retryAfterMs: 0 }

    const key = this.keyOf(ip, address, request?.key)
    const now = this.now()
    const source = this.table.get(key)
    const available = meter.available(source.usage, now)
    const fits = cost <= available
    const isBlocked = source.blockedUntil > now

    if (fits && !isBlocked) {
      if (cost > 0) {
        meter.charge(source.usage, cost, now)
        this.onUse?.(key, cost, 0)
      }
      const resetMs = meter.resetMs(source.usage, now)
      return { allowed: true, limit, remaining: available - cost, resetMs, retryAfterMs: 0 }
    }

    // Requests during a block do not extend it.
    if (!isBlocked) this.startBlock(key, source, now)
    if (!source.isPinned) this.pin(key, source, now)

    const blockedMs = source.blockedUntil - now
    const waitMs = fits ? 0 : meter.waitMs(source.usage, cost, now)
    return {
      allowed: false,
      limit,
      remaining: blockedMs > 0 ? 0 : available,
      resetMs: Math.max(blockedMs, meter.resetMs(source.usage, now)),
      retryAfterMs: Math.max(blockedMs, waitMs),
    }
  }

  /**
   * Takes over what a shared store knows of a source.
   *
   * @param usageAt Builds the store's usage, with its times counted back from this limiter's `now`.
   * @param blockedMs What is left of the source's block in the store.
   * @param costSince What this process has allowed since it asked the store.
   */
  adopt(
    key: SourceKey,
    usageAt: (now: number) => Usage,
    blockedMs: number,
    costSince: number,
  ): void {
    const { meter } = this
    const now = this.now()
    const source = this.table.get(key)

    const sharedUsage = usageAt(now)
    // This brings the usage up to `now`, which a meter needs before a charge.
    meter.available(sharedUsage, now)
    if (costSince > 0) meter.charge(sharedUsage, costSince, now)

    // A store that has restarted knows less than this process, and must not renew the allowance.
    const sharedAvailable = meter.available(sharedUsage, now)
    const localAvailable = meter.available(source.usage, now)
    if (sharedAvailable <= localAvailable) source.usage = sharedUsage

    if (blockedMs > 0) {
      source.blockedUntil = Math.max(source.blockedUntil, now + blockedMs)
      if (!source.isPinned) this.pin(key, source, now)
    }
  }

  private keyOf(ip: string, address: Address | undefined, custom: string | undefined): SourceKey {
    if (custom !== undefined) return textKey(`${CUSTOM_KEY_PREFIX}${custom}`)
    if (address === undefined) return textKey(`${NON_ADDRESS_PREFIX}${ip}`)
    // V8 stores a signed 32-bit integer without allocating, which it cannot do for a larger one.
    if (typeof address === 'number') return address | 0
    // One client usually has a whole IPv6 prefix. Each group of it becomes one character.
    return String.fromCharCode(IPV6_PREFIX_CODE, ...maskGroups(address, this.settings.ipv6Prefix))
  }

  /** Blocks a source that has just been refused, if the settings ask for blocks. */
  private startBlock(key: SourceKey, source: Source, now: number): void {
    const { blockDurationMs } = this.settings
    if (blockDurationMs === 0) return

    source.blockedUntil = now + blockDurationMs
    this.onUse?.(key, 0, blockDurationMs)
  }

  /** Keeps a source from being evicted until it is unblocked and has its whole allowance again. */
  private pin(key: SourceKey, source: Source, now: number): void {
    const { meter } = this
    const isIdle = (other: Source): boolean =>
      other.blockedUntil <= now && meter.available(other.usage, now) === meter.shape.limit
    this.table.pin(key, source, isIdle)
  }

  /**
   * The milliseconds since the limiter was made. Meters need time that only moves forward, so a
   * step back of the clock counts as no time at all.
   */
  private now(): number {
    const readingMs = Math.floor(this.clock.now())
    if (readingMs > this.lastReadingMs) this.elapsedMs += readingMs - this.lastReadingMs
    this.lastReadingMs = readingMs
    return this.elapsedMs
  }
}
