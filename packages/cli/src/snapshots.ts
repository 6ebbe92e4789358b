// Reads the snapshots of all workers that share a path, and adds them up.

import { basename, dirname, join, resolve } from 'node:path'
import type { Health, HealthReason, Snapshot } from '@tracehound/core'
import { IntegrityError } from '@tracehound/core/format'
import {
  checkSnapshot,
  type Gauge,
  listIfThere,
  MAX_SNAPSHOT_BYTES,
  nodeDisk,
  readFile,
} from '@tracehound/core/store'
import { badInput, EXIT, type Flags, integerFlag } from './flags.js'

export interface Fleet {
  health: Health
  reasons: HealthReason[]
  counters: Record<string, number>
  gauges: Record<string, Gauge>
  instances: Snapshot[]
  /** Files that no running worker keeps fresh. */
  stale: number
}

export interface Absence {
  error: 'NO_INSTANCE' | 'INTEGRITY_VIOLATION'
  message: string
}

/** These describe a process or a shared store, and have no sum. */
const TAKE_HIGHEST = /^(health|limits_shared|archive_lag_\w+)$/

export const exitCodeOf = ({ error }: Absence): number =>
  error === 'NO_INSTANCE' ? EXIT.nothing : EXIT.integrity

function addUp(instances: Snapshot[], stale: number): Fleet {
  const counters = new Map<string, number>()
  const gauges = new Map<string, Gauge>()
  for (const instance of instances) {
    for (const [name, value] of Object.entries(instance.counters))
      counters.set(name, (counters.get(name) ?? 0) + value)
    for (const [name, { value, limit }] of Object.entries(instance.gauges)) {
      const sum = gauges.get(name) ?? { value: 0 }
      gauges.set(name, {
        value: TAKE_HIGHEST.test(name) ? Math.max(sum.value, value) : sum.value + value,
        limit: limit === undefined ? undefined : (sum.limit ?? 0) + limit,
      })
    }
  }
  const health = (['critical', 'degraded', 'healthy'] as const).find((level) =>
    instances.some((instance) => instance.health === level),
  ) as Health
  const reasons = [
    ...new Map(
      instances.flatMap((instance) => instance.reasons).map((reason) => [reason.code, reason]),
    ).values(),
  ]
  return {
    health,
    reasons,
    counters: Object.fromEntries(counters),
    gauges: Object.fromEntries(gauges),
    instances,
    stale,
  }
}

export function readFleet(flags: Flags): Fleet | Absence {
  const { env } = process
  const maxAgeMs = integerFlag(
    'the maximum age',
    flags.maxAgeMs ?? env.TRACEHOUND_SNAPSHOT_MAX_AGE_MS,
    5000,
    0,
  )
  const maxSkewMs = integerFlag(
    'the maximum future skew',
    flags.maxFutureSkewMs ?? env.TRACEHOUND_SNAPSHOT_MAX_FUTURE_SKEW_MS,
    5000,
    0,
  )
  const given = flags.snapshot ?? env.TRACEHOUND_SYSTEM_SNAPSHOT_PATH
  if (!given)
    return {
      error: 'NO_INSTANCE',
      message: 'no snapshot is named; give --snapshot or set TRACEHOUND_SYSTEM_SNAPSHOT_PATH',
    }
  const path = resolve(given)
  const instances: Snapshot[] = []
  let stale = 0
  for (const name of listIfThere(nodeDisk, dirname(path)).filter(
    (each) => each === basename(path) || each.replace(/\.\d+$/, '') === basename(path),
  )) {
    const file = readFile(nodeDisk, join(dirname(path), name), MAX_SNAPSHOT_BYTES)
    if (file === undefined) continue
    if (!env.TRACEHOUND_SNAPSHOT_SECRET)
      throw badInput('TRACEHOUND_SNAPSHOT_SECRET is not set, so the snapshot cannot be checked')
    try {
      const snapshot = checkSnapshot(file, env.TRACEHOUND_SNAPSHOT_SECRET)
      const ageMs = Date.now() - snapshot.generatedAt
      if (-ageMs > maxSkewMs)
        throw new IntegrityError(`the snapshot is dated ${Math.round(-ageMs)} ms ahead`)
      if (ageMs > maxAgeMs) stale++
      else if (!instances.some(({ instance }) => instance === snapshot.instance))
        instances.push(snapshot)
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      return { error: 'INTEGRITY_VIOLATION', message: `${name}: ${error.message}` }
    }
  }
  return instances.length > 0
    ? addUp(instances, stale)
    : {
        error: 'NO_INSTANCE',
        message:
          stale > 0
            ? `the snapshot at ${path} is older than ${maxAgeMs} ms`
            : `there is no snapshot at ${path}`,
      }
}
