// Suricata's EVE records.

import type { Severity } from '@tracehound/core'
import {
  type Json,
  type JsonFormat,
  type LoggedRequest,
  mapAt,
  presentHeaders,
  required,
  textAt,
  unique,
} from '../format.js'
import { timeOf } from '../time.js'
import { headersOf } from './modsecurity-native.js'
import { withBody } from './rule-matches.js'

const SEVERITIES: Record<string, Severity> = { 1: 'high', 2: 'medium' }
const CATEGORIES: [RegExp, string][] = [
  [/Web Application Attack|Executable code/i, 'injection'],
  [/Trojan|Malware|Command and Control/i, 'malware'],
  [/Denial of Service/i, 'ddos'],
  [/Network Scan|Information Leak/i, 'scanner'],
]

const decode = (base64: unknown): string => Buffer.from(textAt(base64), 'base64').toString('latin1')

function requestOf(record: Json): LoggedRequest | undefined {
  const http = mapAt(record.http)
  const payload = decode(record.payload)
  const blank = payload.indexOf('\r\n\r\n')
  const [line = '', ...headerLines] = payload.slice(0, blank >>> 0).split('\r\n')
  // The payload is a piece of the stream, which may begin with another request or in the middle of one.
  if (
    /^[A-Z]+ \S+ HTTP\/1\.\d$/.test(line) &&
    (http.url === undefined || line.startsWith(`${textAt(http.http_method)} ${textAt(http.url)} `))
  ) {
    const request = withBody(
      line,
      headersOf(headerLines),
      decode(http.http_request_body) || (blank < 0 ? '' : payload.slice(blank + 4)),
    )
    return {
      ...request,
      lacks:
        blank < 0 || request.lacks ? "Suricata's payload ends before the request does" : undefined,
    }
  }
  if (textAt(http.url) === '') return undefined
  return {
    line: `${textAt(http.http_method)} ${textAt(http.url)} ${textAt(http.protocol) || 'HTTP/1.1'}`,
    headers: presentHeaders({
      Host: http.hostname,
      'User-Agent': http.http_user_agent,
      Referer: http.http_refer,
      'X-Forwarded-For': http.xff,
    }),
    body: decode(http.http_request_body),
    lacks: 'Suricata logs only some headers, and the body only if asked to',
  }
}

export const suricata: JsonFormat = {
  name: 'suricata',
  recognises: (record) => typeof record.event_type === 'string',
  read(record, reading) {
    if (record.event_type !== 'alert') return undefined
    const alert = mapAt(record.alert)
    const category = textAt(alert.category)
    return {
      time: timeOf(record.timestamp, reading),
      // On an alert about a response, src_ip is the server.
      ip: required(
        record.direction === 'to_client'
          ? (mapAt(record.flow).src_ip ?? record.dest_ip)
          : record.src_ip,
        'src_ip',
      ),
      threat: {
        provider: 'suricata',
        category: CATEGORIES.find(([pattern]) => pattern.test(category))?.[1] ?? 'unknown',
        severity: SEVERITIES[Number(textAt(alert.severity))] ?? 'low',
        ruleIds: unique([textAt(alert.signature_id)]),
        requestId: [record.flow_id, record.tx_id].map(textAt).filter(Boolean).join('/'),
        provenance: {
          action: textAt(alert.action),
          signature: textAt(alert.signature),
          category,
          severity: textAt(alert.severity),
        },
      },
      request: requestOf(record),
    }
  },
}
