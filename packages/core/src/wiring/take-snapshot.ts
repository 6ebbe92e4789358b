// Gathers the snapshot of an instance from its parts.

import { hostname } from 'node:os'
import type { Clock } from '../clock.js'
import { randomId } from '../store/files/layout.js'
import type { Snapshot } from '../telemetry/snapshot.js'
import { VERSION } from '../version.js'
import type { Parts } from './parts.js'

/** What tells one instance from another in a snapshot. */
export interface Identity {
  id: string
  startedAt: number
}

/** The identity of an instance that starts at this moment. */
export function newIdentity(clock: Clock): Identity {
  return { id: randomId(), startedAt: clock.now() }
}

function latestCheckpoint({ writeQueue }: Parts): Snapshot['checkpoint'] {
  const latest = writeQueue?.latest
  if (latest === undefined) return null
  return { origin: latest.origin, size: latest.size, text: latest.checkpoint }
}

/** The snapshot writer finds `host` and `pid` in the JSON by a pattern, so they stay together. */
export function snapshotOf(parts: Parts, identity: Identity): Snapshot {
  const { clock, faults, metrics } = parts
  const generatedAt = clock.now()
  return {
    ...faults.health(),
    version: VERSION,
    instance: identity.id,
    host: hostname(),
    pid: process.pid,
    generatedAt,
    uptimeMs: generatedAt - identity.startedAt,
    counters: metrics.counters(),
    gauges: metrics.gauges(),
    checkpoint: latestCheckpoint(parts),
  }
}
