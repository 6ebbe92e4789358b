// Reads the records of Suricata's EVE log.

import type { Severity } from '@tracehound/core'
import type { Finding, LogFormat, RecordContext } from '../format.js'
import { asObject, asText, distinctTexts, type Json, requiredText } from '../json-fields.js'
import {
  headersFromFields,
  headersFromLines,
  type LoggedRequest,
  loggedRequest,
  requestLine,
} from '../logged-request.js'
import { timeOf } from '../time.js'
import { type CategoryPattern, categoryIn } from './category.js'

/** By the description of the rule's class, as in Suricata's classification.config. */
const CATEGORIES: CategoryPattern[] = [
  { category: 'injection', pattern: /Web Application Attack|Executable code/i },
  { category: 'malware', pattern: /Trojan|Malware|Command and Control/i },
  { category: 'ddos', pattern: /Denial of Service/i },
  { category: 'scanner', pattern: /Network Scan|Information Leak/i },
]

const REQUEST_LINE = /^[A-Z]+ \S+ HTTP\/1\.\d$/
const END_OF_HEAD = '\r\n\r\n'

/** Alerts are flagged. The log's other kinds of record, such as flows, are not. */
export const suricata: LogFormat = { name: 'suricata', recognises, read }

function recognises(record: Json): boolean {
  return typeof record.event_type === 'string'
}

function read(record: Json, { zone }: RecordContext): Finding | undefined {
  if (record.event_type !== 'alert') return undefined

  const alert = asObject(record.alert)
  const ruleClass = asText(alert.category)
  const priority = asText(alert.severity)
  const requestIdParts = [asText(record.flow_id), asText(record.tx_id)]
  const http = asObject(record.http)

  return {
    time: timeOf(record.timestamp, zone),
    ip: requiredText(clientAddressOf(record), 'src_ip'),
    threat: {
      provider: 'suricata',
      category: categoryIn(ruleClass, CATEGORIES),
      severity: severityOf(Number(priority)),
      ruleIds: distinctTexts([asText(alert.signature_id)]),
      requestId: requestIdParts.filter((part) => part !== '').join('/'),
      provenance: {
        action: asText(alert.action),
        signature: asText(alert.signature),
        category: ruleClass,
        severity: priority,
      },
    },
    request: requestFromPayload(decodeBase64(record.payload), http) ?? requestFromFields(http),
  }
}

function clientAddressOf(record: Json): unknown {
  // In an alert about a response, `src_ip` is the server.
  const isAboutResponse = record.direction === 'to_client'
  if (isAboutResponse) return asObject(record.flow).src_ip ?? record.dest_ip
  return record.src_ip
}

function severityOf(priority: number): Severity {
  if (priority === 1) return 'high'
  if (priority === 2) return 'medium'
  return 'low'
}

/**
 * The payload is a piece of the TCP stream, so it may begin with another request or in the middle
 * of one. It is used only if it begins with the request that the alert is about.
 */
function requestFromPayload(payload: string, http: Json): LoggedRequest | undefined {
  const headEnd = payload.indexOf(END_OF_HEAD)
  const hasWholeHead = headEnd >= 0
  const head = hasWholeHead ? payload.slice(0, headEnd) : payload
  const [line = '', ...headerLines] = head.split('\r\n')
  if (!REQUEST_LINE.test(line)) return undefined

  const expectedStart = `${asText(http.http_method)} ${asText(http.url)} `
  const isAnotherRequest = http.url !== undefined && !line.startsWith(expectedStart)
  if (isAnotherRequest) return undefined

  const afterHead = hasWholeHead ? payload.slice(headEnd + END_OF_HEAD.length) : ''
  const body = decodeBase64(http.http_request_body) || afterHead
  const request = loggedRequest(line, headersFromLines(headerLines), body)
  if (!hasWholeHead || request.truncationNote) {
    request.truncationNote = "Suricata's payload ends before the request does"
  }
  return request
}

function requestFromFields(http: Json): LoggedRequest | undefined {
  const target = asText(http.url)
  if (target === '') return undefined

  return {
    line: requestLine(asText(http.http_method), target, asText(http.protocol)),
    headers: headersFromFields({
      Host: http.hostname,
      'User-Agent': http.http_user_agent,
      Referer: http.http_refer,
      'X-Forwarded-For': http.xff,
    }),
    body: decodeBase64(http.http_request_body),
    truncationNote: 'Suricata logs only some headers, and the body only if asked to',
  }
}

function decodeBase64(value: unknown): string {
  return Buffer.from(asText(value), 'base64').toString('latin1')
}
