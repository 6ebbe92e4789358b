// Gives the numbers that the parts keep their names as counters and gauges. Snapshots and the
// Prometheus text list them in the order in which they are registered.

import type { AgentStats } from '../agent/agent.js'
import type { InterceptResult } from '../evidence/scent.js'
import type { Pool } from '../hounds/pool.js'
import type { Limiter } from '../limiter/limiter.js'
import type { Quarantine } from '../quarantine/quarantine.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import { HEALTH_STATES } from '../telemetry/faults.js'
import type { Metrics } from '../telemetry/metrics.js'
import { areLimitsShared } from './create-services.js'
import type { Parts } from './parts.js'
import type { Services } from './services.js'
import type { Telemetry } from './telemetry.js'

/** Which of the agent's counts belongs to each status. */
const COUNT_BY_STATUS: Record<InterceptResult['status'], keyof AgentStats> = {
  clean: 'clean',
  rate_limited: 'rateLimited',
  payload_too_large: 'payloadTooLarge',
  ignored: 'ignored',
  quarantined: 'quarantined',
  error: 'errors',
}

function measureAgent(metrics: Metrics, stats: AgentStats): void {
  for (const [status, field] of Object.entries(COUNT_BY_STATUS)) {
    metrics.observe('scents', 'Scents taken, by status.', () => stats[field], ['status', status])
  }

  for (const field of ['captured', 'sightings', 'gaps'] as const) {
    const help = 'Flagged scents, by how they are accounted for.'
    metrics.observe('flagged', help, () => stats[field], ['outcome', field])
  }
}

function measureQuarantine(metrics: Metrics, quarantine: Quarantine): void {
  const { maxCount, maxBytes } = quarantine.limits
  metrics.gauge('quarantine_items', 'Evidence in memory.', () => quarantine.count, maxCount)
  metrics.gauge(
    'quarantine_bytes',
    'Bytes of evidence in memory.',
    () => quarantine.bytes,
    maxBytes,
  )
}

/** The gauges describe the first limiter. The counters add up all, including those made later. */
function measureLimiters(metrics: Metrics, limiters: readonly Limiter[]): void {
  const maxSources = limiters[0]?.settings.maxSources
  metrics.gauge(
    'limiter_sources',
    "Sources that the instance's limiter remembers.",
    () => limiters[0]?.table.size ?? 0,
    maxSources,
  )
  metrics.gauge(
    'limiter_refused_sources',
    'Refused sources, kept apart from eviction.',
    () => limiters[0]?.table.pinnedSize ?? 0,
    maxSources,
  )

  const totalOf = (count: 'evicted' | 'failedPins'): number =>
    limiters.reduce((total, { table }) => total + table[count], 0)
  metrics.observe('limiter_evictions', 'Sources forgotten to make room.', () => totalOf('evicted'))
  metrics.observe(
    'limiter_unguarded',
    'Refusals that found the table of refused sources full.',
    () => totalOf('failedPins'),
  )
}

function measureWriteQueue(metrics: Metrics, writeQueue: WriteQueue): void {
  const { settings, maxBacklogBytes } = writeQueue.options
  metrics.gauge(
    'backlog_bytes',
    'Bytes that wait for the disk.',
    () => writeQueue.backlogBytes,
    maxBacklogBytes,
  )
  metrics.gauge(
    'vault_bytes',
    "The bytes of this process's vault that count towards its cap.",
    () => writeQueue.latest?.vaultBytes ?? 0,
    settings.vaultMaxBytes,
  )
  metrics.gauge(
    'chain_bytes',
    "The bytes of this process's chain that count towards its cap.",
    () => writeQueue.latest?.chainBytes ?? 0,
    settings.chainMaxBytes,
  )
  metrics.gauge(
    'chain_entries',
    'Entries under the latest checkpoint.',
    () => writeQueue.latest?.size ?? 0,
  )
}

function measureHounds(metrics: Metrics, pool: Pool): void {
  for (const field of ['completed', 'failed', 'skipped'] as const) {
    const read = (): number => pool.getStats()[field]
    metrics.observe('analyses', 'Analyses, by outcome.', read, ['outcome', field])
  }
  metrics.observe(
    'hound_restarts',
    'Hounds that failed and were replaced.',
    () => pool.getStats().restarts,
  )

  const { queueLimit, poolSize } = pool.settings
  metrics.gauge(
    'hound_queue_items',
    'Captures that wait for a hound.',
    () => pool.getStats().queued,
    queueLimit,
  )
  metrics.gauge('hounds', 'Running hounds.', () => pool.getStats().running, poolSize)
}

function measureTelemetry({ metrics, events, logger, faults }: Telemetry): void {
  metrics.observe('events_dropped', 'Events that found a queue full.', () => events.dropped)
  metrics.observe('log_lines_lost', 'Log lines that could not be written.', () => logger.lost)
  metrics.gauge('health', '0 healthy, 1 degraded, 2 critical.', () =>
    HEALTH_STATES.indexOf(faults.health().health),
  )
}

/** Registers the metrics of every part that the instance has. */
export function registerMetrics(parts: Parts, services: Services): void {
  const { metrics, interceptor, quarantine, writeQueue, pool } = parts

  measureAgent(metrics, interceptor.stats)
  measureQuarantine(metrics, quarantine)
  measureLimiters(metrics, services.limiters)
  if (writeQueue) measureWriteQueue(metrics, writeQueue)
  if (pool) measureHounds(metrics, pool)
  measureTelemetry(parts)
  metrics.gauge(
    'limits_shared',
    '1 if rate limits are shared, 0 if each process counts alone.',
    () => Number(areLimitsShared(services)),
  )
}
