// Reads Tracehound's own scents from data: records in a file, or a request to the collector.

import type { Scent, Threat } from '@tracehound/core'
import { nodeSuite, uuidV7 } from '@tracehound/core/adapter'
import { isCategory, isMap, SEVERITIES } from '@tracehound/core/format'
import type { LogFormat, RecordContext } from '../format.js'
import { asObject, type Json } from '../json-fields.js'
import { malformed } from '../malformed.js'

/** The furthest from the Unix epoch that a JavaScript `Date` can be. */
const MAX_TIME_MS = 8.64e15
const MAX_ID_CHARACTERS = 128
/** Takes both the standard alphabet and the one for URLs. */
const BASE64 = /^[\w+/-]*={0,2}$/

/** A scent is flagged if it has a `threat`. */
export const scents: LogFormat = { name: 'scents', recognises, read }

function recognises(record: Json): boolean {
  const hasContent = 'payload' in record || 'ingressBytes' in record || 'threat' in record
  return hasContent && isMap(record.source) && 'timestamp' in record
}

function read(record: Json, { text }: RecordContext): { scent: Scent } | undefined {
  // An id that is derived from the record is the same on a second import, which then adds nothing.
  const derivedId = (time: number): string =>
    uuidV7(time, nodeSuite.sha256(Buffer.from(JSON.stringify(record))))

  // The strings in `record` hold bytes, and a scent's hold text, so it is parsed again as UTF-8.
  const data: unknown = JSON.parse(Buffer.from(text, 'latin1').toString())
  const scent = scentFromData(data, derivedId)
  return scent.threat ? { scent } : undefined
}

/**
 * Makes a scent from parsed JSON or MessagePack, and throws on any field that the agent would
 * refuse. `ingressBytes` may be binary or base64. `defaultId` makes the id of a scent with none.
 */
export function scentFromData(data: unknown, defaultId?: (time: number) => string): Scent {
  if (!isMap(data)) throw malformed('a scent must be an object')
  const { source, payload, threat } = data

  const timestamp = checkedTimestamp(data.timestamp)
  const id = checkedId(data.id ?? defaultId?.(timestamp))
  if (typeof asObject(source).ip !== 'string') throw malformed('source.ip must be a string')
  const ingressBytes = checkedBytes(data.ingressBytes)

  const isFlagged = threat !== undefined && threat !== null
  if (isFlagged) {
    checkThreat(asObject(threat))
    const hasEvidence = payload !== undefined || ingressBytes !== undefined
    if (!hasEvidence) throw malformed('a flagged scent needs a payload or ingressBytes')
  }

  const { format, truncated, notes } = asObject(data.ingress) as NonNullable<Scent['ingress']>
  return {
    id,
    timestamp,
    source: source as Scent['source'],
    payload,
    ingressBytes,
    ingress: { format, truncated, notes },
    threat: threat as Threat | undefined,
  }
}

function checkedTimestamp(value: unknown): number {
  if (typeof value === 'number' && Math.abs(value) <= MAX_TIME_MS) return value
  throw malformed('timestamp must be milliseconds since the Unix epoch')
}

function checkedId(value: unknown): string {
  const isText = typeof value === 'string' && value.isWellFormed()
  if (isText && value !== '' && value.length <= MAX_ID_CHARACTERS) return value
  throw malformed(`id must be a string of 1 to ${MAX_ID_CHARACTERS} characters`)
}

function checkedBytes(value: unknown): Uint8Array | undefined {
  if (value === undefined || value === null) return undefined
  if (value instanceof Uint8Array) return value
  if (typeof value === 'string' && BASE64.test(value)) return Buffer.from(value, 'base64')
  throw malformed('ingressBytes must be base64, or binary in MessagePack')
}

function checkThreat({ category, severity }: Json): void {
  if (!isCategory(category)) throw malformed('threat.category must be a short token')

  const isSeverity = SEVERITIES.some((known) => known === severity)
  if (!isSeverity) throw malformed('threat.severity must be low, medium, high or critical')
}
