// The entry point `tracehound/redis`, which shares rate limits between processes.

import type { Agent } from '@tracehound/core'
import {
  badOption,
  durationOption,
  integerOption,
  objectOption,
  servicesOf,
  textOption,
} from '@tracehound/core/adapter'
import type { RedisClient } from './redis-batch.js'
import { Reconciler } from './redis-reconciler.js'

export type { RedisClient } from './redis-batch.js'

const OPTION_NAMES = ['agent', 'client', 'prefix', 'intervalMs', 'timeoutMs', 'maxPendingSources']
const DEFAULT_PREFIX = 'tracehound'
const DEFAULT_INTERVAL_MS = 50
const DEFAULT_TIMEOUT_MS = 1000
const DEFAULT_MAX_PENDING_SOURCES = 10_000

/** The options of `shareLimits`. */
export interface SharedLimitsOptions {
  /** The agent of the instance whose limits are shared. */
  agent: Agent
  /** An ioredis `Redis` or `Cluster`. Tracehound never closes it. */
  client: RedisClient
  /**
   * The start of every key in Redis. Processes share a limit only if they have the same prefix.
   * Default: `tracehound`.
   */
  prefix?: string
  /**
   * How often this process exchanges its counts with Redis. The longer this is, the further a
   * source can exceed its limit before every process knows. Default: 50.
   */
  intervalMs?: number
  /**
   * How long Redis may be silent or disconnected before health is degraded, and the counts that
   * wait for it are dropped. Default: 1,000.
   */
  timeoutMs?: number
  /**
   * How many sources may wait for the next exchange, for each limiter. Requests from further
   * sources count in this process only, and in the metric `redis_unshared`. Default: 10,000.
   */
  maxPendingSources?: number
}

/**
 * Shares an instance's rate limits with other processes, through Redis. That covers its own limit,
 * and those of routes and rules, including ones that are made later. Call it once for an instance.
 *
 * Each process still decides from its own memory, so no request waits for Redis. Counts and blocks
 * are reconciled in the background. While Redis is away, each process keeps to the limits by
 * itself, and health is degraded.
 *
 * @example
 * ```ts
 * import { Redis } from 'ioredis'
 * import { createTracehound } from 'tracehound'
 * import { shareLimits } from 'tracehound/redis'
 *
 * const th = createTracehound({ rateLimit: { maxRequests: 100, windowMs: 60_000 } })
 * const client = new Redis('redis://127.0.0.1:6379')
 * shareLimits({ agent: th.agent, client })
 *
 * // When the application ends:
 * th.shutdown()
 * client.disconnect()
 * ```
 */
export function shareLimits(options: SharedLimitsOptions): {
  /** Stops sharing, and leaves the client open. Shutting the instance down does this too. */
  stop(): void
} {
  objectOption('shareLimits', options, OPTION_NAMES)
  const { client } = options
  const services = servicesOf(options.agent)

  const isIoredis = typeof client?.eval === 'function' && typeof client.status === 'string'
  if (!isIoredis) throw badOption('shareLimits.client', 'an ioredis client')
  const isSharedAlready = services.onLimiter !== undefined
  if (isSharedAlready) throw badOption('shareLimits', 'called once for an instance')

  const reconciler = new Reconciler(services, {
    client,
    prefix: textOption('shareLimits.prefix', options.prefix ?? DEFAULT_PREFIX),
    intervalMs: durationOption('shareLimits.intervalMs', options.intervalMs, DEFAULT_INTERVAL_MS),
    timeoutMs: durationOption('shareLimits.timeoutMs', options.timeoutMs, DEFAULT_TIMEOUT_MS),
    maxPendingSources: integerOption('shareLimits.maxPendingSources', options.maxPendingSources, {
      fallback: DEFAULT_MAX_PENDING_SOURCES,
    }),
  })
  return { stop: () => reconciler.stop() }
}
