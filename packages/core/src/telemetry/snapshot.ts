// The snapshot of an instance's status, and the signed form that the option `snapshot` writes:
// `{"payload":<JSON>,"signature":"<HMAC-SHA256 of that JSON, in hex>"}`.

import { createHmac, timingSafeEqual } from 'node:crypto'
import {
  isCount,
  isMap,
  isNumber,
  isText,
  listOf,
  mapOf,
  oneOf,
  optional,
  type Shape,
} from '../chain/shape.js'
import { IntegrityError } from '../errors.js'
import { HEALTH_STATES, type Health, type HealthReason } from './faults.js'
import type { Gauge } from './metrics.js'

/** The most that is read of a snapshot's file. */
export const MAX_SNAPSHOT_BYTES: number = 1024 * 1024

/** The status of one instance at one moment. It contains nothing from any request. */
export interface Snapshot {
  /** The level of the worst active fault, or `healthy` if there is none. */
  health: Health
  /** The active faults. */
  reasons: HealthReason[]
  /** The version of Tracehound. */
  version: string
  /** A random id, which is new for each call of `createTracehound`. */
  instance: string
  /** The machine's host name. */
  host: string
  /** The id of the process. */
  pid: number
  /** When the snapshot was taken, in milliseconds since the Unix epoch. */
  generatedAt: number
  /** The milliseconds since the instance was made. */
  uptimeMs: number
  /** Every counter, by name. A label's value follows a dot, as in `scents.clean`. */
  counters: Record<string, number>
  /** Every gauge with its cap, by name, such as `quarantine_bytes`. */
  gauges: Record<string, Gauge>
  /** The latest checkpoint of this process's log. Null without a store, or before a commit. */
  checkpoint: {
    /** The name of the log. */
    origin: string
    /** The number of entries that the checkpoint covers. */
    size: number
    /** The signed text of the checkpoint. */
    text: string
  } | null
}

/** The whole of a signed file. Its groups are the payload and the signature. */
const SIGNED_FILE = /^\{"payload":(.*),"signature":"([0-9a-f]{64})"\}$/s

/** The shape of an object with any keys, whose values all have one shape. */
function recordOf(isValue: Shape): Shape {
  return (value) => isMap(value) && Object.values(value).every(isValue)
}

const isCheckpoint = mapOf({ origin: isText, size: isCount, text: isText })
/** Whether a parsed value has the fields of a `Snapshot`. */
export const isSnapshot: Shape = mapOf({
  health: oneOf(HEALTH_STATES),
  reasons: listOf(mapOf({ code: isText, level: isText, message: isText, since: isNumber })),
  version: isText,
  instance: isText,
  host: isText,
  pid: isCount,
  generatedAt: isNumber,
  uptimeMs: isNumber,
  counters: recordOf(isNumber),
  gauges: recordOf(mapOf({ value: isNumber, limit: optional(isNumber) })),
  checkpoint: (value) => value === null || isCheckpoint(value),
})

function hmacOf(secret: string, payload: string | Buffer): Buffer {
  return createHmac('sha256', secret).update(payload).digest()
}

/** Returns the text of a snapshot's file. */
export function signSnapshot(snapshot: Snapshot, secret: string): string {
  const payload = JSON.stringify(snapshot)
  return `{"payload":${payload},"signature":"${hmacOf(secret, payload).toString('hex')}"}`
}

function parseSnapshot(payload: Buffer): Snapshot | undefined {
  try {
    const value: unknown = JSON.parse(payload.toString())
    return isSnapshot(value) ? (value as Snapshot) : undefined
  } catch {
    return undefined
  }
}

/**
 * Returns the snapshot in a file, or throws an IntegrityError. The payload is not parsed until its
 * exact bytes have passed the check of the signature.
 */
export function checkSnapshot(file: Buffer, secret: string): Snapshot {
  // Latin-1 has one character for each byte, so the payload's bytes come back unchanged.
  const match = SIGNED_FILE.exec(file.toString('latin1'))
  if (match === null) throw new IntegrityError('the file is not a signed snapshot')

  const payload = Buffer.from(match[1] as string, 'latin1')
  const signature = Buffer.from(match[2] as string, 'hex')
  if (!timingSafeEqual(hmacOf(secret, payload), signature)) {
    throw new IntegrityError('the snapshot was changed, or signed with another secret')
  }

  const snapshot = parseSnapshot(payload)
  if (snapshot === undefined) throw new IntegrityError('the snapshot is signed, but malformed')
  return snapshot
}
