// Names the core's counters and gauges.

import type { AgentStats } from '../agent/agent.js'
import type { Pool } from '../hounds/pool.js'
import type { Limiter } from '../limiter/limiter.js'
import type { Quarantine } from '../quarantine/quarantine.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import type { Metrics } from '../telemetry/metrics.js'

const STATUSES = {
  clean: 'clean',
  rate_limited: 'rateLimited',
  payload_too_large: 'payloadTooLarge',
  ignored: 'ignored',
  quarantined: 'quarantined',
  error: 'errors',
} as const

export function measureAgent(metrics: Metrics, stats: AgentStats, quarantine: Quarantine): void {
  for (const [status, field] of Object.entries(STATUSES))
    metrics.observe('scents', 'Scents taken, by status.', () => stats[field], ['status', status])
  for (const field of ['captured', 'sightings', 'gaps'] as const)
    metrics.observe(
      'flagged',
      'Flagged scents, by how they are accounted for.',
      () => stats[field],
      ['outcome', field],
    )
  metrics.gauge(
    'quarantine_items',
    'Evidence in memory.',
    () => quarantine.count,
    quarantine.limits.maxCount,
  )
  metrics.gauge(
    'quarantine_bytes',
    'Bytes of evidence in memory.',
    () => quarantine.bytes,
    quarantine.limits.maxBytes,
  )
}

export function measureLimiters(metrics: Metrics, limiters: readonly Limiter[]): void {
  const sum = (read: (limiter: Limiter) => number) => (): number =>
    limiters.reduce((total, limiter) => total + read(limiter), 0)
  const cap = limiters[0]?.settings.maxSources
  metrics.gauge(
    'limiter_sources',
    "Sources that the instance's limiter remembers.",
    () => limiters[0]?.table.size ?? 0,
    cap,
  )
  metrics.gauge(
    'limiter_refused_sources',
    'Refused sources, kept apart from eviction.',
    () => limiters[0]?.table.guardedSize ?? 0,
    cap,
  )
  metrics.observe(
    'limiter_evictions',
    'Sources forgotten to make room.',
    sum(({ table }) => table.evicted),
  )
  metrics.observe(
    'limiter_unguarded',
    'Refusals that found the table of refused sources full.',
    sum(({ table }) => table.unguarded),
  )
}

export function measureWriteQueue(metrics: Metrics, writeQueue: WriteQueue): void {
  const { settings, maxBacklogBytes } = writeQueue.options
  metrics.gauge(
    'backlog_bytes',
    'Bytes that wait for the disk.',
    () => writeQueue.backlogBytes,
    maxBacklogBytes,
  )
  metrics.gauge(
    'vault_bytes',
    "The size of this process's vault.",
    () => writeQueue.latest?.vaultBytes ?? 0,
    settings.vaultMaxBytes,
  )
  metrics.gauge(
    'chain_bytes',
    "The size of this process's chain.",
    () => writeQueue.latest?.chainBytes ?? 0,
    settings.chainMaxBytes,
  )
  metrics.gauge(
    'chain_entries',
    'Entries under the latest checkpoint.',
    () => writeQueue.latest?.size ?? 0,
  )
}

export function measureHounds(
  metrics: Metrics,
  pool: Pool,
  poolSize: number,
  queueLimit: number,
): void {
  for (const field of ['completed', 'failed', 'skipped'] as const)
    metrics.observe('analyses', 'Analyses, by outcome.', () => pool.getStats()[field], [
      'outcome',
      field,
    ])
  metrics.observe(
    'hound_restarts',
    'Hounds that failed and were replaced.',
    () => pool.getStats().restarts,
  )
  metrics.gauge(
    'hound_queue_items',
    'Captures that wait for a hound.',
    () => pool.getStats().queued,
    queueLimit,
  )
  metrics.gauge('hounds', 'Running hounds.', () => pool.getStats().running, poolSize)
}
