// The rule that flags the address ranges which cloud providers publish.

import {
  badOption,
  durationOption,
  every,
  objectOption,
  type Services,
  textOption,
} from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { ProviderRanges, type RangeStore } from './cloud-ranges.js'
import { defineRule, type RuleOptions } from './rule.js'

const DEFAULT_REFRESH_MS = 24 * 60 * 60 * 1000
/** How often to look for stale ranges, and so how soon a refresh that failed is tried again. */
const CHECK_INTERVAL_MS = 60_000

/** Azure's file moves to a new URL every week, so it has no entry. */
const PUBLISHED_URLS: Record<string, string> = {
  aws: 'https://ip-ranges.amazonaws.com/ip-ranges.json',
  gcp: 'https://www.gstatic.com/ipranges/cloud.json',
}

/** The options of `cloud`. */
export interface CloudOptions extends RuleOptions {
  /** The providers to flag, each with the place to read its ranges from. At least one is needed. */
  providers: {
    /**
     * The URL or path of AWS's `ip-ranges.json`, or `true` for the URL that AWS publishes.
     * Without it, AWS is not flagged.
     */
    aws?: string | true
    /**
     * The URL or path of Google Cloud's `cloud.json`, or `true` for the URL that Google publishes.
     * Without it, Google Cloud is not flagged.
     */
    gcp?: string | true
    /**
     * The URL or path of Azure's file of service tags, which has no fixed URL.
     * Without it, Azure is not flagged.
     */
    azure?: string
  }
  /** How long ranges are used before they are read again. Default: 86,400,000 (one day). */
  refreshMs?: number
  /**
   * Shares the ranges between processes and across restarts. Without it, each process downloads
   * them for itself and keeps them in memory.
   */
  store?: RangeStore
}

/**
 * Flags requests from the address ranges of AWS, Google Cloud or Azure.
 * By default a match has the category `access` and the severity `low`.
 *
 * The ranges are read in the background, from the moment that an adapter takes the rule. Nothing
 * is flagged until they have arrived. If a refresh fails, the last good ranges stay in use and
 * health is degraded.
 */
export function cloud(options: CloudOptions): Signal & {
  /**
   * Resolves when the refresh that is under way has ended, whether or not it succeeded. Call it
   * after an adapter has taken the rule; before that, it resolves at once.
   */
  ready(): Promise<void>
} {
  const { providers, refreshMs } = checkOptions(options)
  let refreshing: Promise<void> | undefined

  function refreshStale(services: Services): void {
    if (refreshing !== undefined) return

    const stale = providers.filter((ranges) => ranges.isStale(services.clock.now()))
    refreshing = Promise.all(stale.map((ranges) => ranges.refresh(services))).then(() => {
      refreshing = undefined
    })
  }

  const rule = defineRule(options, {
    kind: 'cloud',
    optionNames: ['providers', 'refreshMs', 'store'],
    category: 'access',
    severity: 'low',
    start(services) {
      refreshStale(services)
      const intervalMs = Math.min(CHECK_INTERVAL_MS, refreshMs)
      const stopChecking = every(services.clock, intervalMs, () => refreshStale(services))
      services.onShutdown(stopChecking)
    },
    test({ ip }) {
      const owner = providers.find((ranges) => ranges.has(ip))
      return owner ? { cloud: owner.provider } : false
    },
  })
  return Object.assign(rule, { ready: async () => refreshing })
}

function checkOptions(options: CloudOptions): { providers: ProviderRanges[]; refreshMs: number } {
  objectOption('cloud.providers', options?.providers, ['aws', 'gcp', 'azure'])
  const sources = Object.entries(options.providers).map(([provider, given]) => {
    const source = given === true ? PUBLISHED_URLS[provider] : given
    return { provider, source: textOption(`cloud.providers.${provider}`, source) }
  })
  if (sources.length === 0) throw badOption('cloud.providers', 'at least one of aws, gcp and azure')

  const refreshMs = durationOption('cloud.refreshMs', options.refreshMs, DEFAULT_REFRESH_MS)
  const { store } = options
  const providers = sources.map((source) => new ProviderRanges({ ...source, refreshMs, store }))
  return { providers, refreshMs }
}
