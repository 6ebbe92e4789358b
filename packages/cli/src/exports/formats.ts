// The exports for other tools. Each turns one capture into its next piece of output.

import { isIP } from 'node:net'
import { digestHex, generateSecureId, VERSION } from '@tracehound/core/adapter'
import { SEVERITIES } from '@tracehound/core/format'
import { escapeText, safeJson } from '../output/escape.js'
import { isoTime } from '../output/words.js'
import type { Listing } from '../query/listing.js'

export interface ExportFormat {
  start?: string
  /** `evidence` is there only when payloads are exported. */
  item(listing: Listing, evidence: Buffer | undefined): string | Buffer
}

const COLUMNS: Record<string, (listing: Listing) => unknown> = {
  traceId: ({ traceId }) => traceId,
  time: ({ time }) => isoTime(time),
  category: ({ category }) => category,
  severity: ({ severity }) => severity,
  ip: ({ source }) => source.ip,
  userAgent: ({ source }) => source.userAgent,
  provider: ({ provider }) => provider,
  ruleIds: ({ ruleIds }) => ruleIds.join(' '),
  size: ({ size }) => size,
  truncated: ({ truncated }) => truncated,
  state: ({ state }) => state,
  sightings: ({ sightingCount }) => sightingCount,
  signature: ({ signature }) => signature,
  origin: ({ origin }) => origin,
  index: ({ index }) => index,
}

/** An apostrophe keeps a spreadsheet from running text as a formula, also where it splits cells at semicolons. */
const csvCell = (value: unknown): string =>
  `"${escapeText(String(value ?? ''))
    .replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'")
    .replaceAll('"', '""')}"`

const csv: ExportFormat = {
  start: `${Object.keys(COLUMNS).join()}\r\n`,
  item: (listing) =>
    `${Object.values(COLUMNS)
      .map((column) => csvCell(column(listing)))
      .join()}\r\n`,
}

const jsonl: ExportFormat = {
  item: (listing, evidence) =>
    `${safeJson({ ...listing, evidence: evidence?.toString('base64') })}\n`,
}

function headOf(evidence: Buffer): {
  method: string
  target: string
  headers: { name: string; value: string }[]
  bodyBytes: number
} {
  const blank = evidence.indexOf('\r\n\r\n')
  const [line = '', ...fields] = evidence
    .toString('latin1', 0, blank < 0 ? undefined : blank)
    .split('\r\n')
  const [method = '', target = ''] = line.split(' ')
  const headers = fields.map((field) => ({
    name: field.slice(0, field.indexOf(':')),
    value: field.slice(field.indexOf(':') + 1).trim(),
  }))
  return { method, target, headers, bodyBytes: blank < 0 ? 0 : evidence.length - blank - 4 }
}

/** OCSF 1.8.0 Detection Finding. */
const ocsf: ExportFormat = {
  item(listing, evidence) {
    const {
      traceId,
      signature,
      origin,
      index,
      time,
      category,
      severity,
      source,
      provider,
      ruleIds,
      size,
      truncated,
      state,
      sightingCount = 0,
    } = listing
    const head = evidence && listing.format === 'http' ? headOf(evidence) : undefined
    const request = head && {
      http_method: /^(CONNECT|DELETE|GET|HEAD|OPTIONS|PATCH|POST|PUT|TRACE)$/.test(head.method)
        ? head.method
        : undefined,
      url: { path: head.target.split('?')[0], query_string: /\?(.*)/s.exec(head.target)?.[1] },
      http_headers: head.headers,
      body_length: head.bodyBytes,
    }
    return `${safeJson({
      class_uid: 2004,
      class_name: 'Detection Finding',
      category_uid: 2,
      category_name: 'Findings',
      activity_id: 1,
      type_uid: 200401,
      status_id: 1,
      time: Math.floor(time),
      severity_id: SEVERITIES.indexOf(severity as never) + 2,
      count: sightingCount + 1,
      metadata: {
        version: '1.8.0',
        product: { name: 'Tracehound', vendor_name: 'Tracehound', version: VERSION },
        log_name: origin,
        sequence: index,
      },
      finding_info: {
        uid: traceId ?? `${origin}/${index}/${signature}`,
        title: `Flagged request: ${category}`,
        types: [category],
        analytic:
          ruleIds.length > 0
            ? { type_id: 1, uid: ruleIds.join(), name: provider ?? undefined }
            : undefined,
      },
      evidences: [
        {
          src_endpoint: source.ip && isIP(source.ip) ? { ip: source.ip } : undefined,
          http_request:
            source.userAgent || request ? { user_agent: source.userAgent, ...request } : undefined,
          data: { signature, size, truncated, state, base64: evidence?.toString('base64') },
        },
      ],
    })}\n`
  },
}

function warcRecord(fields: Record<string, string | false | undefined>, block: Buffer): Buffer {
  const all = {
    'WARC-Record-ID': `<urn:uuid:${generateSecureId()}>`,
    ...fields,
    'WARC-Block-Digest': `sha256:${digestHex(block)}`,
    'Content-Length': String(block.length),
  }
  const lines = Object.entries(all).flatMap(([name, value]) =>
    value ? `${name}: ${escapeText(value)}\r\n` : [],
  )
  return Buffer.concat([
    Buffer.from(`WARC/1.1\r\n${lines.join('')}\r\n`),
    block,
    Buffer.from('\r\n\r\n'),
  ])
}

/** WARC 1.1. Evidence that is no HTTP request is a `resource` record. */
const warc: ExportFormat = {
  item({ traceId, signature, time, format, truncated, source, origin, index }, evidence) {
    if (evidence === undefined) return ''
    const head = format === 'http' ? headOf(evidence) : undefined
    const host = head?.headers.find(({ name }) => name.toLowerCase() === 'host')?.value ?? ''
    const uri =
      head &&
      `${source.tls ? 'https' : 'http'}://${/^[\w.:[\]-]+$/.test(host) ? host : 'unknown.invalid'}/${head.target.replace(/^\//, '').replace(/[^!#-;=?-~]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`)}`
    return warcRecord(
      {
        'WARC-Type': head ? 'request' : 'resource',
        'WARC-Date': isoTime(time),
        'WARC-Target-URI': uri ?? `urn:tracehound:${signature}`,
        'WARC-Truncated': truncated === true && 'unspecified',
        'Content-Type': head
          ? 'application/http;msgtype=request'
          : format === 'json'
            ? 'application/json'
            : 'application/octet-stream',
        'Tracehound-Trace-ID': traceId ?? undefined,
        'Tracehound-Signature': signature,
        'Tracehound-Source': source.ip ?? undefined,
        'Tracehound-Entry': `${origin} ${index}`,
      },
      evidence,
    )
  },
}

export const EXPORT_FORMATS: Record<string, ExportFormat> = { csv, jsonl, ocsf, warc }
