// The rate limiter. It decides from local memory alone; a shared store may correct that memory afterwards.

import { digestText } from '../chain/node-suite.js'
import type { Clock } from '../clock.js'
import { maskGroups, parseAddress } from '../net/address.js'
import { integerOption } from '../option-checks.js'
import type { Meter, Usage } from './meters.js'
import type { LimiterSettings } from './options.js'
import { type Source, type SourceKey, SourceTable } from './source-table.js'

const MAX_PLAIN_KEY_CHARACTERS = 12

export interface RateLimitDecision {
  allowed: boolean
  limit: number
  remaining: number
  /** Until the source has its whole allowance again. */
  resetMs: number
  /** Until a request of this cost would be allowed; 0 if it was. */
  retryAfterMs: number
}

export interface RateLimitRequest {
  /** Counts under this key, such as a user id, in place of the address. */
  key?: string | undefined
  /** Default 1. */
  cost?: number | undefined
}

export interface RateLimiter {
  /** Counts one request from an address, if it is allowed. */
  check(ip: string, request?: RateLimitRequest): RateLimitDecision
}

/** Longer text is hashed: that bounds it, and frees the request that a slice of it would keep alive. */
const textKey = (text: string): string =>
  text.length <= MAX_PLAIN_KEY_CHARACTERS ? `k${text}` : digestText(text)

export class Limiter implements RateLimiter {
  readonly name: string
  readonly meter: Meter
  readonly table: SourceTable
  readonly settings: LimiterSettings
  /** Told of each allowed cost and each new block, for a shared store. */
  onUse: ((key: SourceKey, cost: number, blockMs: number) => void) | undefined
  private readonly clock: Clock
  private lastReading: number
  private elapsed = 0

  constructor(name: string, settings: LimiterSettings, clock: Clock) {
    this.name = name
    this.settings = settings
    this.meter = settings.meter
    this.table = new SourceTable(settings.maxSources)
    this.clock = clock
    this.lastReading = Math.floor(clock.now())
  }

  check(ip: string, request?: RateLimitRequest): RateLimitDecision {
    const { meter, settings } = this
    const { limit } = meter.shape
    const cost = request?.cost === undefined ? 1 : integerOption('cost', request.cost, 1, 0)
    const address = parseAddress(ip)
    if (settings.allow.size > 0 && settings.allow.hasAddress(address))
      return { allowed: true, limit, remaining: limit, resetMs: 0, retryAfterMs: 0 }
    let key: SourceKey
    if (request?.key !== undefined) key = textKey(`:${request.key}`)
    else if (address === undefined) key = textKey(`?${ip}`)
    else
      key =
        typeof address === 'number'
          ? address | 0
          : String.fromCharCode(54, ...maskGroups(address, settings.ipv6Prefix))

    const now = this.now()
    const source = this.table.get(key)
    const available = meter.available(source.usage, now)
    if (cost <= available && source.blockedUntil <= now) {
      if (cost > 0) {
        meter.charge(source.usage, cost, now)
        this.onUse?.(key, cost, 0)
      }
      return {
        allowed: true,
        limit,
        remaining: available - cost,
        resetMs: meter.resetMs(source.usage, now),
        retryAfterMs: 0,
      }
    }
    if (source.blockedUntil <= now && settings.blockDurationMs > 0) {
      source.blockedUntil = now + settings.blockDurationMs
      this.onUse?.(key, 0, settings.blockDurationMs)
    }
    this.guard(key, source, now)
    const blockedMs = source.blockedUntil - now
    const retryAfterMs = Math.max(
      blockedMs,
      cost <= available ? 0 : meter.waitMs(source.usage, cost, now),
    )
    return {
      allowed: false,
      limit,
      remaining: blockedMs > 0 ? 0 : available,
      resetMs: Math.max(blockedMs, meter.resetMs(source.usage, now)),
      retryAfterMs,
    }
  }

  /** Takes a shared store's usage for a source, given against our clock, and adds what was used since. */
  adopt(
    key: SourceKey,
    usageAt: (now: number) => Usage,
    blockedMs: number,
    costSince: number,
  ): void {
    const now = this.now()
    const source = this.table.get(key)
    const usage = usageAt(now)
    this.meter.available(usage, now)
    if (costSince > 0) this.meter.charge(usage, costSince, now)
    // A store that has restarted knows less than we do, and must not hand out a new allowance.
    if (this.meter.available(usage, now) <= this.meter.available(source.usage, now))
      source.usage = usage
    if (blockedMs > 0) {
      source.blockedUntil = Math.max(source.blockedUntil, now + blockedMs)
      this.guard(key, source, now)
    }
  }

  private guard(key: SourceKey, source: Source, now: number): void {
    if (!source.guarded)
      this.table.guard(
        key,
        source,
        (other) =>
          other.blockedUntil <= now &&
          this.meter.available(other.usage, now) === this.meter.shape.limit,
      )
  }

  /** Time that only moves forward: a step back of the clock counts as no time at all. */
  private now(): number {
    const reading = Math.floor(this.clock.now())
    if (reading > this.lastReading) this.elapsed += reading - this.lastReading
    this.lastReading = reading
    return this.elapsed
  }
}
