// Turns a finding into a scent. The trace id is derived from the finding and not drawn at random,
// so a second import of the same record is recognised and adds nothing.

import type { Scent, Threat } from '@tracehound/core'
import { canonicalAddress, digestHex, nodeSuite, uuidV7 } from '@tracehound/core/adapter'
import type { Facts } from '@tracehound/core/format'
import { findHeader, headBytes } from '../http/message.js'
import type { Finding } from './format.js'
import type { LoggedRequest } from './logged-request.js'

/** The record that a finding was read from. */
export interface RecordPlace {
  /** The name of the record's format. */
  format: string
  file: string
  /** Where in the file the record starts. */
  offset: number
  /** The record, as it stands in the log. */
  text: string
  /** The parsed record, if it is JSON. */
  value: unknown
}

/** Goes into each trace's provenance. Raise it when a format reads the same record differently. */
const MAPPING_VERSION = 1

const NON_ASCII_BYTE = /[\x80-\xff]/
const LINE_BREAK = /[\r\n]/

/** `redacted` has the names, in lower case, of the headers whose values must not be kept. */
export function scentOfFinding(
  finding: Finding,
  place: RecordPlace,
  redacted: ReadonlySet<string>,
): Scent {
  const { time, ip, threat, request } = finding
  const recordBytes = Buffer.from(place.text, 'latin1')
  const evidence = request ? requestBytes(request, redacted) : recordBytes

  // A JSON record that is kept whole is identified by its parsed form, so that it gets the same
  // trace id whether it was saved on one line or pretty-printed.
  const isWholeJsonRecord = request === undefined && place.value !== undefined
  const content = isWholeJsonRecord ? JSON.stringify(place.value) : evidence

  return {
    id: traceIdOf(finding, content),
    timestamp: time,
    source: { ip: canonicalAddress(ip), userAgent: userAgentOf(request, redacted) },
    ingressBytes: evidence,
    ingress: {
      format: request ? 'http' : 'record',
      truncated: request?.truncationNote !== undefined,
      notes: notesOn(request, place.format),
    },
    threat: {
      ...threat,
      requestId: threat.requestId || undefined,
      ruleIds: threat.ruleIds?.map(decodeUtf8),
      provenance: provenanceOf(threat, place, recordBytes),
    },
  }
}

/** Stores hold ids that were made this way. Any change here makes them import old logs twice. */
function traceIdOf({ time, ip, threat }: Finding, content: string | Buffer): string {
  const { provider, requestId, ruleIds } = threat
  const identity = [provider, requestId, ip, ruleIds?.join(','), digestHex(content)].join('\n')
  return uuidV7(time, nodeSuite.sha256(Buffer.from(identity)))
}

function requestBytes(request: LoggedRequest, redacted: ReadonlySet<string>): Buffer {
  const head = {
    line: escapeLineBreaks(request.line),
    headers: request.headers.map(escapeLineBreaks),
  }
  return Buffer.concat([headBytes(head, redacted), Buffer.from(request.body, 'latin1')])
}

/** A line break in a logged value must not pass for the start of another header. */
function escapeLineBreaks(text: string): string {
  if (!LINE_BREAK.test(text)) return text
  return text.replaceAll('\r', '%0D').replaceAll('\n', '%0A')
}

function userAgentOf(
  request: LoggedRequest | undefined,
  redacted: ReadonlySet<string>,
): string | undefined {
  if (request === undefined || redacted.has('user-agent')) return undefined
  const userAgent = findHeader(request, 'user-agent')
  return userAgent === undefined ? undefined : decodeUtf8(userAgent)
}

/** Tells a reader of the evidence where its bytes came from, and what they lack. */
function notesOn(request: LoggedRequest | undefined, format: string): string[] {
  if (request === undefined) return [`the ${format} record itself: it holds no single HTTP request`]

  const notes = [`rebuilt from a ${format} log record`]
  if (request.truncationNote) notes.push(request.truncationNote)
  return notes
}

/** Where the record lies and its hash, followed by the facts that its format took from it. */
function provenanceOf(threat: Threat, place: RecordPlace, recordBytes: Buffer): Facts {
  const provenance: Facts = {
    mapping: `${place.format}-log/${MAPPING_VERSION}`,
    file: place.file,
    offset: place.offset,
    sha256: digestHex(recordBytes),
  }
  for (const [name, fact] of Object.entries(threat.provenance ?? {})) {
    provenance[name] = typeof fact === 'string' ? decodeUtf8(fact) : fact
  }
  return provenance
}

/** A log's strings hold bytes, one to a character, but a scent's metadata is ordinary text. */
function decodeUtf8(bytes: string): string {
  return NON_ASCII_BYTE.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes
}
