// Tracehound's own scents as data: JSON Lines in a file, or the body of a request to the collector.

import type { Scent, Threat } from '@tracehound/core'
import { nodeSuite, uuidV7 } from '@tracehound/core/adapter'
import { isCategory, isMap, SEVERITIES } from '@tracehound/core/format'
import { type JsonFormat, malformed, mapAt } from '../format.js'

/** Checks every field that the agent would refuse. `ingressBytes` is binary or base64. */
export function scentFromData(data: unknown, defaultId?: (time: number) => string): Scent {
  if (!isMap(data)) throw malformed('a scent must be an object')
  const { timestamp, source, payload, threat } = data
  if (typeof timestamp !== 'number' || !(Math.abs(timestamp) <= 8.64e15))
    throw malformed('timestamp must be milliseconds since the Unix epoch')
  const id = data.id ?? defaultId?.(timestamp)
  if (typeof id !== 'string' || id === '' || id.length > 128 || !id.isWellFormed())
    throw malformed('id must be a string of 1 to 128 characters')
  if (typeof mapAt(source).ip !== 'string') throw malformed('source.ip must be a string')
  let ingressBytes = data.ingressBytes ?? undefined
  if (typeof ingressBytes === 'string' && /^[\w+/-]*={0,2}$/.test(ingressBytes))
    ingressBytes = Buffer.from(ingressBytes, 'base64')
  if (ingressBytes !== undefined && !(ingressBytes instanceof Uint8Array))
    throw malformed('ingressBytes must be base64, or binary in MessagePack')
  if (threat !== undefined && threat !== null) {
    if (!isCategory(mapAt(threat).category))
      throw malformed('threat.category must be a short token')
    if (!SEVERITIES.includes(mapAt(threat).severity as never))
      throw malformed('threat.severity must be low, medium, high or critical')
    if (payload === undefined && ingressBytes === undefined)
      throw malformed('a flagged scent needs a payload or ingressBytes')
  }
  const { format, truncated, notes } = mapAt(data.ingress) as NonNullable<Scent['ingress']>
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

export const scents: JsonFormat = {
  name: 'scents',
  recognises: (record) =>
    isMap(record.source) &&
    'timestamp' in record &&
    ('payload' in record || 'ingressBytes' in record || 'threat' in record),
  read(record, { text }) {
    const idOf = (time: number): string =>
      uuidV7(time, nodeSuite.sha256(Buffer.from(JSON.stringify(record))))
    const scent = scentFromData(JSON.parse(Buffer.from(text, 'latin1').toString()), idOf)
    return scent.threat ? { scent } : undefined
  },
}
