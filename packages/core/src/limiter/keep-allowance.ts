// Decides which flagged scents are kept although they are refused for their rate. Without it, a
// client could hide an exploit behind a hundred clean requests. Without its bounds, a flood would
// cost as much as it would with no rate limit.

import { rankOf, SEVERITIES, type Severity } from '../chain/severity.js'
import type { Clock } from '../clock.js'
import { badOption, choiceOption, integerOption, objectOption } from '../option-checks.js'
import { Limiter } from './limiter.js'
import { type LimiterSettings, limiterSettings } from './options.js'

/**
 * How many of the flagged scents that are refused for their rate are kept all the same. Each
 * severity is counted apart, so that a flood cannot use up the allowance of a higher one.
 */
export interface KeepRateLimitedOptions {
  /** The lowest severity that is kept. Default: `critical`. */
  severity?: Severity
  /** The most that are kept from one source in any window. Default: 10. */
  perSource?: number
  /** The most that are kept from all sources together in any window. Default: 100. */
  total?: number
  /** The length of the window in milliseconds. Default: 600,000. */
  windowMs?: number
}

interface Bounds {
  lowestRank: number
  perSource: LimiterSettings
  total: LimiterSettings
}

/** The option `keepRateLimited` after its checks. `true` keeps all, and `false` none. */
export type KeepAllowanceSettings = Bounds | boolean

const OPTION = 'keepRateLimited'
const DEFAULT_PER_SOURCE = 10
const DEFAULT_TOTAL = 100
/** With this, a source adds a hundredth to what the default rate limit lets it store anyway. */
const DEFAULT_WINDOW_MS = 600_000
/** A source is remembered only once a scent of it is kept, so a flood of sources fills nothing. */
const MAX_SOURCES = 10_000

/** The total is counted under one key. A cost of 0 asks what is left, and uses none of it. */
const ASK_TOTAL = { key: 'all', cost: 0 }
const USE_TOTAL = { key: 'all', cost: 1 }

/** Checks the option. `ipv6Prefix` is that of the instance's rate limit, if it has one. */
export function keepAllowanceSettings(
  given: KeepRateLimitedOptions | boolean = {},
  ipv6Prefix?: number,
): KeepAllowanceSettings {
  if (typeof given === 'boolean') return given
  if (typeof given !== 'object') throw badOption(OPTION, 'true, false or an object', given)
  objectOption(OPTION, given, ['severity', 'perSource', 'total', 'windowMs'])

  const positive = (key: 'perSource' | 'total' | 'windowMs', fallback: number): number =>
    integerOption(`${OPTION}.${key}`, given[key], { fallback })
  const windowOf = (maxRequests: number): LimiterSettings =>
    limiterSettings(OPTION, {
      maxRequests,
      windowMs: positive('windowMs', DEFAULT_WINDOW_MS),
      maxSources: MAX_SOURCES,
      ...(ipv6Prefix !== undefined && { ipv6Prefix }),
    })

  return {
    lowestRank: rankOf(choiceOption(`${OPTION}.severity`, given.severity, SEVERITIES, 'critical')),
    perSource: windowOf(positive('perSource', DEFAULT_PER_SOURCE)),
    total: windowOf(positive('total', DEFAULT_TOTAL)),
  }
}

/** One instance's allowance. It has no tables until a scent first asks for it. */
export class KeepAllowance {
  private readonly settings: KeepAllowanceSettings
  private readonly clock: Clock
  private readonly limitersByRank = new Map<number, { perSource: Limiter; total: Limiter }>()

  constructor(settings: KeepAllowanceSettings, clock: Clock) {
    this.settings = settings
    this.clock = clock
  }

  /** Whether a refused scent is to be kept. If it is, it has used up its part of the allowance. */
  take(ip: string, severity: Severity): boolean {
    const { settings, clock } = this
    if (typeof settings === 'boolean') return settings

    const rank = rankOf(severity)
    if (rank < settings.lowestRank) return false

    let limiters = this.limitersByRank.get(rank)
    if (limiters === undefined) {
      limiters = {
        perSource: new Limiter(OPTION, settings.perSource, clock),
        total: new Limiter(OPTION, settings.total, clock),
      }
      this.limitersByRank.set(rank, limiters)
    }

    // A scent that one bound turns away must not count against the other, or a single source could
    // use up the total.
    const { perSource, total } = limiters
    if (total.check(ip, ASK_TOTAL).remaining === 0) return false
    return perSource.check(ip).allowed && total.check(ip, USE_TOTAL).allowed
  }
}
