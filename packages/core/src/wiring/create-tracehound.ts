// Wires the parts into an instance. No part knows this file.

import cluster from 'node:cluster'
import { hostname } from 'node:os'
import { type Agent, Interceptor } from '../agent/agent.js'
import { severityAt } from '../chain/severity.js'
import { every } from '../clock.js'
import type { Analysis } from '../evidence/context.js'
import { atExit } from '../exit-hook.js'
import { Pool } from '../hounds/pool.js'
import { Limiter, type RateLimiter } from '../limiter/limiter.js'
import { limiterSettings } from '../limiter/options.js'
import { startDecay } from '../quarantine/decay.js'
import { Quarantine, type QuarantinedEvidence } from '../quarantine/quarantine.js'
import { randomId } from '../store/files/layout.js'
import { WriteQueue } from '../store/queue/write-queue.js'
import { feedCheckpoints } from '../telemetry/checkpoint-feed.js'
import type { EventPayloads } from '../telemetry/events.js'
import { Faults } from '../telemetry/faults.js'
import { Log } from '../telemetry/logger.js'
import { Metrics } from '../telemetry/metrics.js'
import { EventBus } from '../telemetry/notifications.js'
import type { Snapshot } from '../telemetry/snapshot.js'
import { startSnapshots } from '../telemetry/snapshot-writer.js'
import { ThresholdWatcher } from '../telemetry/watcher.js'
import { startWebhook } from '../telemetry/webhooks.js'
import { VERSION } from '../version.js'
import type { Tracehound } from './instance.js'
import { measureAgent, measureHounds, measureLimiters, measureWriteQueue } from './instruments.js'
import { configOf, type TracehoundOptions } from './options.js'
import { SERVICES, type Services } from './services.js'
import { storeEventHandler } from './store-events.js'

const STALL_CHECK_MS = 1000
/** Long enough for the application to have called `shareLimits`. */
const CLUSTER_WARNING_MS = 1000
const UNLIMITED: RateLimiter = {
  check: () => ({
    allowed: true,
    limit: Number.POSITIVE_INFINITY,
    remaining: Number.POSITIVE_INFINITY,
    resetMs: 0,
    retryAfterMs: 0,
  }),
}

/** Of an analysis, the runtime sees numbers and fixed labels. */
function summaryOf(
  { traceId, signature }: QuarantinedEvidence,
  analysis: Analysis,
): EventPayloads['hound.completed'] {
  if (analysis.status === 'failed') return { traceId, signature, ...analysis }
  const { entropy, contentType, layers, indicators } = analysis
  const found = indicators.urls.length + indicators.hosts.length + indicators.addresses.length
  return {
    traceId,
    signature,
    status: 'completed',
    entropy,
    contentType: contentType.detected,
    mismatch: contentType.mismatch,
    layers: layers.length,
    indicators: found,
  }
}

/** Throws a TracehoundError that names the option, if one is bad. */
export function createTracehound(options: TracehoundOptions = {}): Tracehound {
  const config = configOf(options)
  const { clock, maxPayloadSize } = config
  const [instance, startedAt] = [randomId(), clock.now()]
  const log = new Log(options.logger, config.logCheckpointsMs > 0 ? 'info' : 'warn')
  const metrics = new Metrics()
  const events = new EventBus(clock)
  const faults = new Faults(clock, log, metrics, ({ code, message }) =>
    events.emit('system.panic', { code, message }),
  )
  events.onListenerError = (message) => faults.note('listener_errors', message)

  const left = {
    evicted: metrics.counter('quarantine_evictions', 'Evidence pushed out of memory.'),
    expired: metrics.counter('quarantine_expiries', 'Evidence expired from memory.'),
  }
  const quarantine = new Quarantine(
    config.quarantine,
    ({ serial, traceId, signature, rank }, reason) => {
      left[reason].value++
      writeQueue?.left(serial, reason)
      if (events.wants('evidence.evicted'))
        events.emit('evidence.evicted', { traceId, signature, severity: severityAt(rank), reason })
    },
  )
  const writeQueue: WriteQueue | undefined =
    config.writeQueue &&
    new WriteQueue(
      config.writeQueue,
      clock,
      storeEventHandler({ faults, metrics, events, quarantine, wipe: () => writeQueue?.wipe() }),
    )
  const pool =
    config.hounds &&
    new Pool(config.hounds, faults, (held, analysis, record) => {
      if (writeQueue?.hasRoom(held.rank, record.length))
        writeQueue.analysis(held.rank, held.serial, record)
      else if (writeQueue)
        metrics.counter('analyses_shed', 'Analyses that found the backlog full.').value++
      if (events.wants('hound.completed')) events.emit('hound.completed', summaryOf(held, analysis))
    })
  const limiter = config.limiter && new Limiter('default', config.limiter, clock)
  const limiters = limiter ? [limiter] : []
  const interceptor = new Interceptor({
    clock,
    maxPayloadSize,
    limiter,
    quarantine,
    writeQueue,
    events,
    faults,
    onCapture: (held) => pool?.add(held),
  })
  const watcher = new ThresholdWatcher(clock, metrics, (alert) => {
    log.write('warn', alert, `${alert.metric} is above its threshold`)
    events.emit('watcher.alert', alert)
  })

  measureAgent(metrics, interceptor.stats, quarantine)
  measureLimiters(metrics, limiters)
  if (writeQueue) measureWriteQueue(metrics, writeQueue)
  if (pool && config.hounds)
    measureHounds(metrics, pool, config.hounds.poolSize, config.hounds.queueLimit)
  metrics.observe('events_dropped', 'Events that found a queue full.', () => events.dropped)
  metrics.observe('log_lines_lost', 'Log lines that could not be written.', () => log.lost)
  metrics.gauge('health', '0 healthy, 1 degraded, 2 critical.', () =>
    ['healthy', 'degraded', 'critical'].indexOf(faults.health().health),
  )
  metrics.gauge(
    'limits_shared',
    '1 if rate limits are shared, 0 if each process counts alone.',
    () => Number(services.onLimiter !== undefined),
  )

  const snapshot = (): Snapshot => {
    const latest = writeQueue?.latest
    const checkpoint = latest
      ? { origin: latest.origin, size: latest.size, text: latest.checkpoint }
      : null
    const generatedAt = clock.now()
    return {
      ...faults.health(),
      version: VERSION,
      instance,
      host: hostname(),
      pid: process.pid,
      generatedAt,
      uptimeMs: generatedAt - startedAt,
      counters: metrics.counters(),
      gauges: metrics.gauges(),
      checkpoint,
    }
  }

  const beforeShutdown = new Set<() => void>()
  const stoppers: (() => void)[] = [() => watcher.stop()]
  let running = true
  const shutdown = (): void => {
    if (!running) return
    running = false
    for (const task of [...beforeShutdown]) task()
    interceptor.stopped = true
    pool?.stop()
    writeQueue?.close()
    events.close()
    for (const stop of stoppers) stop()
    log.drain()
  }

  const services: Services = {
    clock,
    maxPayloadSize,
    limiter,
    limiters,
    writeQueue,
    metrics,
    faults,
    events,
    onLimiter: undefined,
    intercept: (scent, terms) => interceptor.intercept(scent, terms),
    createLimiter(name, limits) {
      const created = new Limiter(name, limiterSettings(name, limits), clock)
      limiters.push(created)
      services.onLimiter?.(created)
      return created
    },
    warnOnce: (code, message) => log.warnOnce(code, message),
    onShutdown(task) {
      beforeShutdown.add(task)
      return () => void beforeShutdown.delete(task)
    },
  }

  try {
    for (const [at, threshold] of (options.watcher?.thresholds ?? []).entries())
      watcher.watch(threshold, `watcher.thresholds[${at}]`)
    for (const [at, webhook] of (options.webhooks ?? []).entries())
      stoppers.push(startWebhook(`webhooks[${at}]`, webhook, { clock, events, faults, metrics }))
    if (config.logCheckpointsMs > 0)
      stoppers.push(
        feedCheckpoints(events, clock, config.logCheckpointsMs, ({ payload }) =>
          log.write('info', payload, 'checkpoint.sealed'),
        ),
      )
    writeQueue?.start()
  } catch (error) {
    for (const stop of stoppers) stop()
    throw error
  }
  if (writeQueue)
    stoppers.push(
      every(
        clock,
        STALL_CHECK_MS,
        () =>
          writeQueue.isStalled &&
          writeQueue.failure === undefined &&
          faults.raise('store_stalled', 'the disk has not finished a commit for 5 s'),
      ),
    )
  if (config.quarantine.ttlMs > 0)
    stoppers.push(startDecay(quarantine, clock, config.quarantine.ttlMs))
  if (config.snapshot) stoppers.push(startSnapshots(config.snapshot, clock, faults, snapshot))
  if (limiter && (cluster.isWorker || process.env.NODE_APP_INSTANCE !== undefined)) {
    stoppers.push(
      clock.after(
        CLUSTER_WARNING_MS,
        () =>
          services.onLimiter ??
          log.warnOnce(
            'limits_per_process',
            'each worker counts its own rate limits; tracehound/redis shares them',
          ),
      ),
    )
  }
  stoppers.push(atExit(shutdown))

  const agent: Agent = {
    intercept: (scent) => interceptor.intercept(scent),
    getStats: () => ({ ...interceptor.stats }),
  }
  return {
    agent: Object.defineProperty(agent, SERVICES, { value: services }),
    quarantine: {
      get count() {
        return quarantine.count
      },
      get bytes() {
        return quarantine.bytes
      },
      has: (signature) => quarantine.find(signature) !== undefined,
    },
    auditChain: {
      get origin() {
        return writeQueue?.latest?.origin
      },
      get size() {
        return writeQueue?.latest?.size
      },
      get checkpoint() {
        return writeQueue?.latest?.checkpoint
      },
      get verifierKey() {
        return writeQueue?.latest?.verifierKey
      },
    },
    rateLimiter: limiter ? { check: (ip, request) => limiter.check(ip, request) } : UNLIMITED,
    houndPool: {
      drain: async () => pool?.drain(),
      getStats: () =>
        pool?.getStats() ?? {
          completed: 0,
          failed: 0,
          skipped: 0,
          restarts: 0,
          queued: 0,
          running: 0,
        },
    },
    watcher: { watch: (threshold) => watcher.watch(threshold), alerts: () => watcher.alerts() },
    notifications: {
      on: (type, listener) => events.on(type, listener),
      off: (type, listener) => events.off(type, listener),
      subscribe: (types) => events.subscribe(types),
    },
    snapshot,
    metrics: () => metrics.prometheus(),
    flush: async () => writeQueue?.flush(),
    shutdown,
  }
}
