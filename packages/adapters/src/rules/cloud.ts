// Flags the address ranges that cloud providers publish, and keeps them fresh in the background.

import { createReadStream } from 'node:fs'
import {
  AddressSet,
  badOption,
  every,
  integerOption,
  kindOf,
  MAX_TIMER_MS,
  objectOption,
  type Services,
  textOption,
  withDeadline,
} from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { listAt, mapAt, mapsAt } from '../logs/format.js'
import { defineRule, type RuleOptions } from './rule.js'

const MAX_FILE_BYTES = 32 * 1024 * 1024
const TIMEOUT_MS = 30_000
const RETRY_MS = 60_000
/** Azure's file moves every week, so it has no default. */
const PUBLISHED: Record<string, string> = {
  aws: 'https://ip-ranges.amazonaws.com/ip-ranges.json',
  gcp: 'https://www.gstatic.com/ipranges/cloud.json',
}

/** An ioredis client is one. */
export interface RangeStore {
  get(key: string): string | null | undefined | Promise<string | null | undefined>
  set(key: string, value: string): unknown
}

export interface CloudOptions extends RuleOptions {
  /** For each provider: a URL, a file, or `true` for the published URL. */
  providers: { aws?: string | true; gcp?: string | true; azure?: string }
  /** Default 86,400,000. */
  refreshMs?: number
  /** Shares the ranges between processes and restarts. Default: memory. */
  store?: RangeStore
}

async function download(source: string): Promise<string[]> {
  const response = /^https?:/.test(source)
    ? await fetch(source, { signal: AbortSignal.timeout(TIMEOUT_MS) })
    : undefined
  if (response?.ok === false) throw Object.assign(new Error(), { code: `HTTP_${response.status}` })
  const chunks: Uint8Array[] = []
  let bytes = 0
  for await (const chunk of response?.body ?? createReadStream(source)) {
    chunks.push(chunk)
    bytes += chunk.length
    if (bytes > MAX_FILE_BYTES) throw Object.assign(new Error(), { code: 'TOO_LARGE' })
  }
  const file = mapAt(JSON.parse(new TextDecoder().decode(Buffer.concat(chunks))))
  const prefixes = [...mapsAt(file.prefixes), ...mapsAt(file.ipv6_prefixes)].map(
    (each) => each.ip_prefix ?? each.ipv6_prefix ?? each.ipv4Prefix ?? each.ipv6Prefix,
  )
  const ranges = [
    ...new Set([
      ...prefixes,
      ...mapsAt(file.values).flatMap(({ properties }) => listAt(mapAt(properties).addressPrefixes)),
    ]),
  ]
  if (ranges.length === 0) throw Object.assign(new Error(), { code: 'NO_RANGES' })
  return ranges as string[]
}

function within<T>(work: T | Promise<T>): Promise<T> {
  return withDeadline(work, 2000, () => Object.assign(new Error(), { code: 'STORE_TIMEOUT' }), {
    ref: false,
  })
}

/** Nothing is flagged until the first refresh has ended; `ready` resolves then. */
export function cloud(options: CloudOptions): Signal & { ready(): Promise<void> } {
  objectOption('cloud.providers', options?.providers, ['aws', 'gcp', 'azure'])
  const sources = Object.entries(options.providers).map(([provider, source]) => ({
    provider,
    source: textOption(
      `cloud.providers.${provider}`,
      source === true ? PUBLISHED[provider] : source,
    ),
    freshUntil: 0,
    ranges: new AddressSet('', []),
  }))
  if (sources.length === 0) throw badOption('cloud.providers', 'at least one of aws, gcp and azure')
  const refreshMs = integerOption('cloud.refreshMs', options.refreshMs, 86_400_000, 1, MAX_TIMER_MS)
  const { store } = options
  let refreshing: Promise<void> | undefined

  async function refresh(
    { clock, faults }: Services,
    each: (typeof sources)[number],
  ): Promise<void> {
    const key = `tracehound:cloud:${each.provider}`
    const storeFailed = (error: unknown): void =>
      faults.note('cloud_store', `the store of cloud ranges failed: ${kindOf(error)}`)
    const adopt = (ranges: unknown, time: number): void => {
      each.ranges = new AddressSet('ranges', ranges)
      each.freshUntil = time + refreshMs
    }
    try {
      const stored = JSON.parse((await within(store?.get(key))) ?? 'null')
      if (stored && stored.time + refreshMs > each.freshUntil) adopt(stored.ranges, stored.time)
    } catch (error) {
      storeFailed(error)
    }
    try {
      if (each.freshUntil <= clock.now()) {
        const ranges = await download(each.source)
        adopt(ranges, clock.now())
        await within(store?.set(key, JSON.stringify({ time: clock.now(), ranges }))).catch(
          storeFailed,
        )
      }
      faults.clear(`cloud_${each.provider}`)
    } catch (error) {
      faults.raise(
        `cloud_${each.provider}`,
        `the ranges of ${each.provider} could not be refreshed (${kindOf(error)}); the last ${each.ranges.size} stay in use`,
      )
    }
  }

  const rule = defineRule(options, {
    kind: 'cloud',
    known: ['providers', 'refreshMs', 'store'],
    category: 'access',
    severity: 'low',
    start(host) {
      const refreshDue = (): void => {
        refreshing ??= Promise.all(
          sources
            .filter(({ freshUntil }) => freshUntil <= host.clock.now())
            .map((each) => refresh(host, each)),
        ).then(() => {
          refreshing = undefined
        })
      }
      refreshDue()
      host.onShutdown(every(host.clock, Math.min(RETRY_MS, refreshMs), refreshDue))
    },
    test({ ip }) {
      const found = sources.find(({ ranges }) => ranges.has(ip))
      return found !== undefined && { cloud: found.provider }
    },
  })
  return Object.assign(rule, { ready: async () => refreshing })
}
