// The entry point `tracehound/redis`. Limits are decided locally, and reconciled with Redis in the background.

import type { Agent } from '@tracehound/core'
import {
  badOption,
  digestHex,
  integerOption,
  kindOf,
  type Limiter,
  MAX_TIMER_MS,
  objectOption,
  type SourceKey,
  servicesOf,
  textOption,
} from '@tracehound/core/adapter'
import { RECONCILE } from './redis-script.js'

/** Keys of one shard share a hash tag, so that a batch is one atomic script in Redis Cluster too. */
const SHARDS = 16
const MAX_BATCH_KEYS = 500

/** The part of an ioredis `Redis` or `Cluster` that is used. */
export interface RedisClient {
  status: string
  connect(): Promise<unknown>
  eval(script: string, keyCount: number, ...values: (string | number)[]): Promise<unknown>
}

export interface SharedLimitsOptions {
  agent: Agent
  client: RedisClient
  /** Default `tracehound`. */
  prefix?: string
  /** Default 50. */
  intervalMs?: number
  /** After this long without an answer, health is degraded. Default 1,000. */
  timeoutMs?: number
  /** Sources that may wait for the next batch, for each limiter. Default 10,000. */
  maxPendingSources?: number
}

type Pending = Map<SourceKey, { cost: number; blockMs: number }>

const keyText = (key: SourceKey): string =>
  typeof key === 'number' ? String(key >>> 0) : digestHex(key).slice(0, 32)

function usageOf(kind: string, [, ...rest]: number[], now: number): number[] {
  if (kind === 'debt') return [rest[0] ?? 0, now]
  return [
    rest.reduce((sum, value, at) => sum + (at % 2) * value, 0),
    ...rest.map((value, at) => (at % 2 === 0 ? now - value : value)),
  ]
}

/** Shares every limiter of the instance: its own, and those of routes and rules. The client stays yours to close. */
export function shareLimits(options: SharedLimitsOptions): { stop(): void } {
  objectOption('shareLimits', options, [
    'agent',
    'client',
    'prefix',
    'intervalMs',
    'timeoutMs',
    'maxPendingSources',
  ])
  const { client } = options
  const host = servicesOf(options.agent)
  if (typeof client?.eval !== 'function' || typeof client.status !== 'string')
    throw badOption('shareLimits.client', 'an ioredis client')
  if (host.onLimiter) throw badOption('shareLimits', 'called once for an instance')
  const prefix = textOption('shareLimits.prefix', options.prefix ?? 'tracehound')
  const intervalMs = integerOption(
    'shareLimits.intervalMs',
    options.intervalMs,
    50,
    1,
    MAX_TIMER_MS,
  )
  const timeoutMs = integerOption('shareLimits.timeoutMs', options.timeoutMs, 1000, 1, MAX_TIMER_MS)
  const maxPending = integerOption(
    'shareLimits.maxPendingSources',
    options.maxPendingSources,
    10_000,
  )
  const batches = host.metrics.counter('redis_batches', 'Batches reconciled with Redis.')
  const unshared = host.metrics.counter(
    'redis_unshared',
    'Uses of a limit that Redis was not told of.',
  )
  const pending = new Map<Limiter, Pending>()
  let healthyAt = performance.now()
  let inFlight = false
  let failure: string | undefined

  const watch = (limiter: Limiter): void => {
    pending.set(limiter, new Map())
    limiter.onUse = (key, cost, blockMs) => {
      const uses = pending.get(limiter) as Pending
      const use = uses.get(key)
      if (use)
        Object.assign(use, { cost: use.cost + cost, blockMs: Math.max(use.blockMs, blockMs) })
      else if (uses.size < maxPending) uses.set(key, { cost, blockMs })
      else unshared.value++
    }
  }

  async function send(
    limiter: Limiter,
    shard: number,
    uses: Pending,
    keys: SourceKey[],
  ): Promise<void> {
    const { kind, limit, rate, periodMs } = limiter.meter.shape
    // Limiters with other settings must not read each other's values, as during a rolling deploy.
    const start = `${prefix}:{${shard}}:${digestHex([limiter.name, kind, limit, rate, periodMs].join()).slice(0, 12)}:`
    const amounts = keys.flatMap((key) => [uses.get(key)?.cost ?? 0, uses.get(key)?.blockMs ?? 0])
    const answers = (await client.eval(
      RECONCILE,
      keys.length,
      ...keys.map((key) => start + keyText(key)),
      kind,
      rate,
      periodMs,
      ...amounts,
    )) as unknown[][]
    batches.value++
    for (const [at, key] of keys.entries()) {
      const answer = (answers[at] as unknown[]).map(Number)
      limiter.adopt(
        key,
        (now) => usageOf(kind, answer, now),
        answer[0] as number,
        pending.get(limiter)?.get(key)?.cost ?? 0,
      )
    }
  }

  function batchesOf(limiter: Limiter, uses: Pending): Promise<void>[] {
    const shards = Array.from({ length: SHARDS }, (): SourceKey[] => [])
    for (const key of uses.keys())
      shards[
        (typeof key === 'number' ? key >>> 0 : Number.parseInt(keyText(key).slice(0, 2), 16)) %
          SHARDS
      ]?.push(key)
    return shards.flatMap((keys, shard) =>
      Array.from({ length: Math.ceil(keys.length / MAX_BATCH_KEYS) }, (_, at) =>
        send(limiter, shard, uses, keys.slice(at * MAX_BATCH_KEYS, (at + 1) * MAX_BATCH_KEYS)),
      ),
    )
  }

  async function tick(): Promise<void> {
    const isLate = performance.now() - healthyAt > timeoutMs
    if (client.status === 'wait') client.connect().catch(() => {})
    // Nothing is sent while a batch is out or the client is away, so its offline queue never grows.
    if (inFlight || client.status !== 'ready') {
      if (!isLate) return
      host.faults.raise(
        'redis_unavailable',
        `Redis ${inFlight ? 'does not answer' : 'is not connected'}; rate limits are per process`,
      )
      for (const uses of pending.values()) {
        unshared.value += uses.size
        uses.clear()
      }
      return
    }
    const sent = [...pending].flatMap(([limiter, uses]) => {
      if (uses.size === 0) return []
      pending.set(limiter, new Map())
      return batchesOf(limiter, uses)
    })
    inFlight = true
    healthyAt = performance.now()
    const refusal = (await Promise.allSettled(sent)).find(
      (outcome) => outcome.status === 'rejected',
    )
    inFlight = false
    if (sent.length > 0)
      failure =
        refusal && (/^[A-Z]{3,20}\b/.exec(refusal.reason?.message)?.[0] ?? kindOf(refusal.reason))
    if (failure === undefined) host.faults.clear('redis_unavailable')
    else if (refusal)
      host.faults.raise(
        'redis_unavailable',
        `Redis refused a batch (${failure}); rate limits are per process`,
      )
  }

  for (const limiter of host.limiters) watch(limiter)
  host.onLimiter = watch
  const timer = setInterval(tick, intervalMs).unref()
  const stop = (): void => {
    clearInterval(timer)
    withdraw()
    host.onLimiter = undefined
    for (const limiter of pending.keys()) limiter.onUse = undefined
    host.faults.clear('redis_unavailable')
  }
  const withdraw = host.onShutdown(stop)
  return { stop }
}
