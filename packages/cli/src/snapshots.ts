// Reads the snapshots of all instances that share a path, and adds them up.

import { resolve } from 'node:path'
import type { Health, HealthReason, Snapshot } from '@tracehound/core'
import { IntegrityError } from '@tracehound/core/format'
import { checkSnapshot, type Gauge, readSnapshotFiles } from '@tracehound/core/store'
import { badInput, EXIT } from './exit.js'
import type { SnapshotFlags } from './flag-groups.js'
import { integerFlag } from './flags.js'

const DEFAULT_MAX_AGE_MS = 5000
const DEFAULT_MAX_FUTURE_SKEW_MS = 5000
const WORST_FIRST: readonly Health[] = ['critical', 'degraded', 'healthy']
/** These gauges describe a process or a shared store, so the highest stands in for their sum. */
const GAUGE_WITHOUT_SUM = /^(health|limits_shared|archive_lag_\w+)$/

/** All running instances of an application, as one. */
export interface Fleet {
  /** That of the least healthy instance. */
  health: Health
  reasons: HealthReason[]
  counters: Record<string, number>
  gauges: Record<string, Gauge>
  instances: Snapshot[]
  /** The number of snapshot files that no running instance keeps fresh. */
  stale: number
}

/** Why there is no fleet to show. */
export interface Absence {
  error: 'NO_INSTANCE' | 'INTEGRITY_VIOLATION'
  message: string
}

/** How far a snapshot's time may lie from ours, in each direction. */
interface Freshness {
  maxAgeMs: number
  maxFutureSkewMs: number
}

/** The exit code of a command that found no fleet. */
export function exitCodeOf({ error }: Absence): number {
  return error === 'NO_INSTANCE' ? EXIT.nothing : EXIT.integrity
}

function addUpCounters(instances: readonly Snapshot[]): Fleet['counters'] {
  const sums = new Map<string, number>()
  for (const { counters } of instances) {
    for (const [name, value] of Object.entries(counters)) {
      sums.set(name, (sums.get(name) ?? 0) + value)
    }
  }
  return Object.fromEntries(sums)
}

function addUpGauges(instances: readonly Snapshot[]): Fleet['gauges'] {
  const sums = new Map<string, Gauge>()
  for (const { gauges } of instances) {
    for (const [name, { value, limit }] of Object.entries(gauges)) {
      const sum = sums.get(name) ?? { value: 0 }
      sums.set(name, {
        value: GAUGE_WITHOUT_SUM.test(name) ? Math.max(sum.value, value) : sum.value + value,
        limit: limit === undefined ? undefined : (sum.limit ?? 0) + limit,
      })
    }
  }
  return Object.fromEntries(sums)
}

/** There must be at least one instance. */
function addUp(instances: Snapshot[], stale: number): Fleet {
  const levels = instances.map(({ health }) => health)
  const allReasons = instances.flatMap(({ reasons }) => reasons)
  const reasonsByCode = new Map(allReasons.map((reason) => [reason.code, reason]))
  return {
    health: WORST_FIRST.find((level) => levels.includes(level)) as Health,
    reasons: [...reasonsByCode.values()],
    counters: addUpCounters(instances),
    gauges: addUpGauges(instances),
    instances,
    stale,
  }
}

function freshnessOf(flags: SnapshotFlags): Freshness {
  const maxAge = flags.maxAgeMs ?? process.env.TRACEHOUND_SNAPSHOT_MAX_AGE_MS
  const maxFutureSkew = flags.maxFutureSkewMs ?? process.env.TRACEHOUND_SNAPSHOT_MAX_FUTURE_SKEW_MS
  return {
    maxAgeMs: integerFlag('the maximum age', maxAge, { fallback: DEFAULT_MAX_AGE_MS, min: 0 }),
    maxFutureSkewMs: integerFlag('the maximum future skew', maxFutureSkew, {
      fallback: DEFAULT_MAX_FUTURE_SKEW_MS,
      min: 0,
    }),
  }
}

/** Undefined if the snapshot is too old. Throws `IntegrityError` if it is forged or dated ahead. */
function freshSnapshot(bytes: Buffer, freshness: Freshness): Snapshot | undefined {
  const secret = process.env.TRACEHOUND_SNAPSHOT_SECRET
  if (!secret) {
    throw badInput('TRACEHOUND_SNAPSHOT_SECRET is not set, so the snapshot cannot be checked')
  }

  const snapshot = checkSnapshot(bytes, secret)
  const ageMs = Date.now() - snapshot.generatedAt
  if (-ageMs > freshness.maxFutureSkewMs) {
    throw new IntegrityError(`the snapshot is dated ${Math.round(-ageMs)} ms ahead`)
  }
  return ageMs > freshness.maxAgeMs ? undefined : snapshot
}

function noInstance(message: string): Absence {
  return { error: 'NO_INSTANCE', message }
}

/** Reads the snapshots that the flags or the environment name. One bad snapshot fails them all. */
export function readFleet(flags: SnapshotFlags): Fleet | Absence {
  const freshness = freshnessOf(flags)
  const given = flags.snapshot ?? process.env.TRACEHOUND_SYSTEM_SNAPSHOT_PATH
  if (!given) {
    return noInstance(
      'no snapshot is named; give --snapshot or set TRACEHOUND_SYSTEM_SNAPSHOT_PATH',
    )
  }

  const path = resolve(given)
  // By instance, so that a copy of a snapshot file does not count twice.
  const instances = new Map<string, Snapshot>()
  let stale = 0
  for (const { name, bytes } of readSnapshotFiles(path)) {
    try {
      const snapshot = freshSnapshot(bytes, freshness)
      if (snapshot === undefined) stale++
      else if (!instances.has(snapshot.instance)) instances.set(snapshot.instance, snapshot)
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      return { error: 'INTEGRITY_VIOLATION', message: `${name}: ${error.message}` }
    }
  }

  if (instances.size > 0) return addUp([...instances.values()], stale)
  if (stale > 0) return noInstance(`the snapshot at ${path} is older than ${freshness.maxAgeMs} ms`)
  return noInstance(`there is no snapshot at ${path}`)
}
