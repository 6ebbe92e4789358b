// Exports evidence as WARC 1.1 (ISO 28500), the web archive format, which keeps its exact bytes.
// https://iipc.github.io/warc-specifications/specifications/warc-format/warc-1.1/

import { digestHex, generateSecureId } from '@tracehound/core/adapter'
import { escapeText } from '../output/escape.js'
import { isoTime } from '../output/words.js'
import type { Listing } from '../query/listing.js'
import type { ExportFormat } from './export-format.js'
import { parseRequestHead } from './request-head.js'

/** Only the characters of a host name, an IP address and a port. */
const PLAIN_HOST = /^[\w.:[\]-]+$/
/** RFC 2606 reserves `.invalid`, so this name can never belong to anyone. */
const UNKNOWN_HOST = 'unknown.invalid'
/** A space, `"`, `<`, `>`, or any byte outside printable ASCII. */
const UNSAFE_IN_URI = /[^!#-;=?-~]/g

/** A record's header. A field whose value is missing or empty is left out. */
type Fields = Record<string, string | undefined>

function percentEncode(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`
}

/** The client chose the host and the target, so neither goes into the URI unchecked. */
function requestUri({ source }: Listing, request: Buffer): string {
  const { headers, target } = parseRequestHead(request)
  const sentHost = headers.find(({ name }) => name.toLowerCase() === 'host')?.value ?? ''

  const scheme = source.tls ? 'https' : 'http'
  const host = PLAIN_HOST.test(sentHost) ? sentHost : UNKNOWN_HOST
  const path = target.replace(/^\//, '').replace(UNSAFE_IN_URI, percentEncode)
  return `${scheme}://${host}/${path}`
}

function contentTypeOf({ format }: Listing): string {
  if (format === 'http') return 'application/http;msgtype=request'
  if (format === 'json') return 'application/json'
  return 'application/octet-stream'
}

function fieldsOf(listing: Listing, evidence: Buffer): Fields {
  const { traceId, signature, time, truncated, source, origin, index } = listing
  const isRequest = listing.format === 'http'
  return {
    'WARC-Record-ID': `<urn:uuid:${generateSecureId()}>`,
    'WARC-Type': isRequest ? 'request' : 'resource',
    'WARC-Date': isoTime(time),
    'WARC-Target-URI': isRequest ? requestUri(listing, evidence) : `urn:tracehound:${signature}`,
    'WARC-Truncated': truncated === true ? 'unspecified' : undefined,
    'Content-Type': contentTypeOf(listing),
    'Tracehound-Trace-ID': traceId ?? undefined,
    'Tracehound-Signature': signature ?? undefined,
    'Tracehound-Source': source.ip ?? undefined,
    'Tracehound-Entry': `${origin} ${index}`,
    'WARC-Block-Digest': `sha256:${digestHex(evidence)}`,
    'Content-Length': String(evidence.length),
  }
}

/** Values are escaped, so that a line end in one cannot add a field or end the header. */
function encodeRecord(fields: Fields, block: Buffer): Buffer {
  let header = 'WARC/1.1\r\n'
  for (const [name, value] of Object.entries(fields)) {
    if (value) header += `${name}: ${escapeText(value)}\r\n`
  }
  return Buffer.concat([Buffer.from(`${header}\r\n`), block, Buffer.from('\r\n\r\n')])
}

/**
 * An HTTP request becomes a `request` record, and other evidence a `resource` record. A trace
 * whose bytes are no longer stored has no record.
 */
export const warc: ExportFormat = {
  trace(listing, { evidence }) {
    if (evidence === undefined) return ''
    return encodeRecord(fieldsOf(listing, evidence), evidence)
  },
}
