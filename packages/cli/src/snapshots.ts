// Reads the snapshots of all instances that share a store or a path, and adds them up.

import { resolve } from 'node:path'
import type { Health, HealthReason, Snapshot } from '@tracehound/core'
import { IntegrityError } from '@tracehound/core/format'
import {
  checkSnapshot,
  type Gauge,
  keySourceOf,
  readSnapshotFiles,
  StoreSnapshots,
} from '@tracehound/core/store'
import { badInput, EXIT } from './exit.js'
import type { SnapshotFlags, StoreFlags } from './flag-groups.js'
import { integerFlag } from './flags.js'
import { storeExists, storeOf } from './store/open.js'

const DEFAULT_MAX_AGE_MS = 5000
const DEFAULT_MAX_FUTURE_SKEW_MS = 5000
const WORST_FIRST: readonly Health[] = ['critical', 'degraded', 'healthy']
/** These gauges describe a process or a shared store, so the highest stands in for their sum. */
const GAUGE_WITHOUT_SUM = /^(health|limits_shared|store_bytes|archive_lag_\w+)$/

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

interface SnapshotFile {
  name: string
  /** Undefined if its instance is known not to run. Throws `IntegrityError` if it is forged. */
  read(): Snapshot | Promise<Snapshot | undefined>
}

/** A place where snapshots lie. */
interface SnapshotSource {
  files(): Iterable<SnapshotFile>
  /** Says why none is fresh, given the number of stale ones. */
  absence(stale: number): string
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

/** The snapshots at a path that was given, which are signed with a secret. */
function snapshotsAt(path: string, { maxAgeMs }: Freshness): SnapshotSource {
  const check = (bytes: Buffer): Snapshot => {
    const secret = process.env.TRACEHOUND_SNAPSHOT_SECRET
    if (!secret) {
      throw badInput('TRACEHOUND_SNAPSHOT_SECRET is not set, so the snapshot cannot be checked')
    }
    return checkSnapshot(bytes, secret)
  }

  return {
    *files() {
      for (const { name, bytes } of readSnapshotFiles(path))
        yield { name, read: () => check(bytes) }
    },
    absence(stale) {
      if (stale > 0) return `the snapshot at ${path} is older than ${maxAgeMs} ms`
      return `there is no snapshot at ${path}`
    },
  }
}

/** The snapshots in the store, which are signed with its key. */
function snapshotsInStore(flags: StoreFlags, { maxAgeMs }: Freshness): SnapshotSource {
  const store = storeOf(flags)
  const keySource = keySourceOf({ keyFile: flags.keyFile }, process.env)
  const snapshots = new StoreSnapshots(store.dir, { keySource, maxAgeMs })

  return {
    files: () => snapshots.names().map((name) => ({ name, read: () => snapshots.read(name) })),
    absence(stale) {
      if (stale > 0) {
        return (
          `the application of the store in ${store.dir} has stopped reporting; ` +
          'it was killed, or it or its disk is stuck'
        )
      }
      if (storeExists(store)) {
        return (
          `no application is running with the store in ${store.dir}, ` +
          'unless it has the option snapshot: false or is of an earlier version'
        )
      }
      return (
        `there is no store in ${store.dir}; give the application's --dir, ` +
        'or --snapshot if it has no store'
      )
    },
  }
}

/** Throws `IntegrityError` if the snapshot is dated ahead. */
function isFresh({ generatedAt }: Snapshot, freshness: Freshness): boolean {
  const ageMs = Date.now() - generatedAt
  if (-ageMs > freshness.maxFutureSkewMs) {
    throw new IntegrityError(`the snapshot is dated ${Math.round(-ageMs)} ms ahead`)
  }
  return ageMs <= freshness.maxAgeMs
}

/**
 * Reads the snapshots that the flags or the environment name, or else those in the store. One bad
 * snapshot fails them all.
 */
export async function readFleet(flags: SnapshotFlags & StoreFlags): Promise<Fleet | Absence> {
  const freshness = freshnessOf(flags)
  // A script's unset variable gives an empty flag, and the store's snapshots are not what it meant.
  if (flags.snapshot === '') return { error: 'NO_INSTANCE', message: '--snapshot is empty' }

  const path = flags.snapshot ?? process.env.TRACEHOUND_SYSTEM_SNAPSHOT_PATH
  const source = path ? snapshotsAt(resolve(path), freshness) : snapshotsInStore(flags, freshness)

  // By instance, so that a copy of a snapshot file does not count twice.
  const instances = new Map<string, Snapshot>()
  let stale = 0
  for (const { name, read } of source.files()) {
    try {
      const snapshot = await read()
      if (snapshot === undefined || !isFresh(snapshot, freshness)) stale++
      else if (!instances.has(snapshot.instance)) instances.set(snapshot.instance, snapshot)
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      return { error: 'INTEGRITY_VIOLATION', message: `${name}: ${error.message}` }
    }
  }

  if (instances.size > 0) return addUp([...instances.values()], stale)
  return { error: 'NO_INSTANCE', message: source.absence(stale) }
}
