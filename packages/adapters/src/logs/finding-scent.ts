// Turns a finding into a scent. The trace id follows from the event, so a second import of it is known.

import type { Scent } from '@tracehound/core'
import { canonicalAddress, digestHex, nodeSuite, uuidV7 } from '@tracehound/core/adapter'
import { findHeader, headBytes } from '../http/message.js'
import type { Finding } from './format.js'

export interface Origin {
  format: string
  file: string
  offset: number
  text: string
  /** The parsed record, if it is JSON. */
  value: unknown
}

/** Changes when a format's module translates the same record differently. */
const MAPPING_VERSION = 1

const asText = (bytes: string): string =>
  /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes
/** A line break in a logged value must not pass for the start of another header. */
const oneLine = (text: string): string =>
  /[\r\n]/.test(text) ? text.replaceAll('\r', '%0D').replaceAll('\n', '%0A') : text

export function scentOfFinding(
  { time, ip, threat, request }: Finding,
  { format, file, offset, text, value }: Origin,
  redacted: ReadonlySet<string>,
): Scent {
  const record = Buffer.from(text, 'latin1')
  const evidence = request
    ? Buffer.concat([
        headBytes({ line: oneLine(request.line), headers: request.headers.map(oneLine) }, redacted),
        Buffer.from(request.body, 'latin1'),
      ])
    : record
  const event = [
    threat.provider,
    threat.requestId,

    ip,
    threat.ruleIds,
    digestHex(request || value === undefined ? evidence : JSON.stringify(value)),
  ]
  const userAgent =
    request && !redacted.has('user-agent') ? findHeader(request, 'user-agent') : undefined
  const facts = Object.entries(threat.provenance ?? {}).map(([name, fact]) => [
    name,
    typeof fact === 'string' ? asText(fact) : fact,
  ])
  const notes = [
    request
      ? `rebuilt from a ${format} log record`
      : `the ${format} record itself: it holds no single HTTP request`,
  ]
  if (request?.lacks) notes.push(request.lacks)
  return {
    id: uuidV7(time, nodeSuite.sha256(Buffer.from(event.join('\n')))),
    timestamp: time,
    source: { ip: canonicalAddress(ip), userAgent: userAgent && asText(userAgent) },
    ingressBytes: evidence,
    ingress: {
      format: request ? 'http' : 'record',
      truncated: request?.lacks !== undefined,
      notes,
    },
    threat: {
      ...threat,
      requestId: threat.requestId || undefined,
      ruleIds: threat.ruleIds?.map(asText),
      provenance: {
        mapping: `${format}-log/${MAPPING_VERSION}`,
        file,
        offset,
        sha256: digestHex(record),
        ...Object.fromEntries(facts),
      },
    },
  }
}
