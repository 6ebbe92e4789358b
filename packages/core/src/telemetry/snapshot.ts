// The signed snapshot: `{"payload":<JSON>,"signature":"<HMAC-SHA256 of that JSON, in hex>"}`.

import { createHmac, timingSafeEqual } from 'node:crypto'
import { isCount, isMap, isNumber, isText, listOf, mapOf, oneOf, optional } from '../chain/shape.js'
import { IntegrityError } from '../errors.js'
import type { Health, HealthReason } from './faults.js'
import type { Gauge } from './metrics.js'

export const MAX_SNAPSHOT_BYTES: number = 1 << 20
/** Workers that share a path write `path`, `path.1`, `path.2` and so on. */
export const MAX_SNAPSHOT_SLOTS = 1024

export interface Snapshot {
  health: Health
  reasons: HealthReason[]
  version: string
  /** Random for each instance. */
  instance: string
  host: string
  pid: number
  generatedAt: number
  uptimeMs: number
  counters: Record<string, number>
  gauges: Record<string, Gauge>
  /** Null without a store, or before its first commit. */
  checkpoint: { origin: string; size: number; text: string } | null
}

const valuesOf =
  (shape: (value: unknown) => boolean) =>
  (value: unknown): boolean =>
    isMap(value) && Object.values(value).every(shape)
const isCheckpoint = mapOf({ origin: isText, size: isCount, text: isText })
const isSnapshot = mapOf({
  health: oneOf(['healthy', 'degraded', 'critical']),
  reasons: listOf(mapOf({ code: isText, level: isText, message: isText, since: isNumber })),
  version: isText,
  instance: isText,
  host: isText,
  pid: isCount,
  generatedAt: isNumber,
  uptimeMs: isNumber,
  counters: valuesOf(isNumber),
  gauges: valuesOf(mapOf({ value: isNumber, limit: optional(isNumber) })),
  checkpoint: (value) => value === null || isCheckpoint(value),
})

const mac = (secret: string, payload: string | Buffer): Buffer =>
  createHmac('sha256', secret).update(payload).digest()

export function signSnapshot(snapshot: Snapshot, secret: string): string {
  const payload = JSON.stringify(snapshot)
  return `{"payload":${payload},"signature":"${mac(secret, payload).toString('hex')}"}`
}

/** Nothing is parsed before its exact bytes have passed the check. */
export function checkSnapshot(file: Buffer, secret: string): Snapshot {
  const [, payload, signature] =
    /^\{"payload":(.*),"signature":"([0-9a-f]{64})"\}$/s.exec(file.toString('latin1')) ?? []
  if (payload === undefined || signature === undefined)
    throw new IntegrityError('the file is not a signed snapshot')
  const bytes = Buffer.from(payload, 'latin1')
  if (!timingSafeEqual(mac(secret, bytes), Buffer.from(signature, 'hex')))
    throw new IntegrityError('the snapshot was changed, or signed with another secret')
  try {
    const snapshot: unknown = JSON.parse(bytes.toString())
    if (isSnapshot(snapshot)) return snapshot as Snapshot
  } catch {
    // Reported below, like any other content that is no snapshot.
  }
  throw new IntegrityError('the snapshot is signed, but malformed')
}
