// Reads the JSON audit records of ModSecurity 2 and 3. The two versions share few field names.

import { isMap } from '@tracehound/core/format'
import type { Finding, RecordContext } from '../format.js'
import { parseJsonBytes } from '../json-bytes.js'
import { asList, asObject, asObjects, asText, type Json, requiredText } from '../json-fields.js'
import { type LoggedRequest, loggedRequest, requestLine } from '../logged-request.js'
import { timeOf } from '../time.js'
import { matchInMessage, type RuleMatch, threatOfMatches } from './rule-matches.js'

const HEADERS_OPENING = /"headers"\s*:\s*\{/
/** `"name": "value"` and the `,` or `}` that follows. The two strings keep their quotes. */
const STRING_MEMBER = /\s*("[^"\\]*(?:\\.[^"\\]*)*")\s*:\s*("[^"\\]*(?:\\.[^"\\]*)*")\s*([,}])/y

/** Whether this is an audit record of either version. */
export function isJsonRecord({ transaction }: Json): boolean {
  return isMap(transaction) && ('transaction_id' in transaction || 'time_stamp' in transaction)
}

/** Reads an audit record of either version. */
export function readJsonRecord(record: Json, context: RecordContext): Finding | undefined {
  const transaction = asObject(record.transaction)
  const isVersion3 = 'time_stamp' in transaction
  return isVersion3 ? readVersion3(transaction, context) : readVersion2(record, context)
}

function readVersion2(record: Json, { zone }: RecordContext): Finding | undefined {
  const messages = asList(asObject(record.audit_data).messages)
  if (messages.length === 0) return undefined

  const matches = messages.map((message) => matchInMessage(asText(message)))
  const transaction = asObject(record.transaction)
  return {
    time: timeOf(transaction.time, zone),
    ip: requiredText(transaction.remote_address, 'transaction.remote_address'),
    threat: threatOfMatches('modsecurity', asText(transaction.transaction_id), matches),
    request: requestOfVersion2(asObject(record.request)),
  }
}

function requestOfVersion2(request: Json): LoggedRequest | undefined {
  const line = asText(request.request_line)
  if (line === '') return undefined

  const body = asList(request.body).map(asText).join('')
  return loggedRequest(line, headersOf(asObject(request.headers)), body)
}

function readVersion3(transaction: Json, { text, zone }: RecordContext): Finding | undefined {
  const matches = asObjects(transaction.messages).map(matchOfVersion3)
  if (matches.length === 0) return undefined

  const requestId = asText(transaction.unique_id ?? transaction.id)
  return {
    time: timeOf(transaction.time_stamp, zone),
    ip: requiredText(transaction.client_ip, 'transaction.client_ip'),
    threat: threatOfMatches('modsecurity', requestId, matches),
    request: requestOfVersion3(asObject(transaction.request), text),
  }
}

function matchOfVersion3(message: Json): RuleMatch {
  const details = asObject(message.details)
  return {
    id: asText(details.ruleId),
    severity: asText(details.severity),
    tags: asList(details.tags).map(asText).join(' '),
  }
}

function requestOfVersion3(request: Json, recordText: string): LoggedRequest | undefined {
  const target = asText(request.uri)
  if (target === '') return undefined

  const line = requestLine(asText(request.method), target, httpVersionOf(request.http_version))
  const headers = headersWithRepeats(asObject(request.headers), recordText)
  return loggedRequest(line, headers, asText(request.body))
}

/** The version can be logged as a number, and then 1.0 is parsed as 1. */
function httpVersionOf(logged: unknown): string {
  const number = typeof logged === 'number' ? logged.toFixed(1) : asText(logged)
  return `HTTP/${number || '1.1'}`
}

function headersOf(valueByName: Json): string[] {
  return Object.entries(valueByName).flatMap(([name, value]) => [name, asText(value)])
}

/**
 * Version 3 writes a repeated header as a repeated key, of which `JSON.parse` keeps only the last.
 * So the headers are read again from the record's text, and those are used if there are more.
 */
function headersWithRepeats(valueByName: Json, recordText: string): string[] {
  const parsed = headersOf(valueByName)
  const quoted = quotedHeadersIn(recordText)
  if (quoted.length <= parsed.length) return parsed

  // The first `headers` in the text could be the response's, which would show by its other names.
  const reread = parseJsonBytes(`[${quoted.join(',')}]`) as string[]
  const names = reread.filter((_, position) => position % 2 === 0)
  const areRequestHeaders = names.every((name) => name in valueByName)
  return areRequestHeaders ? reread : parsed
}

/** The names and values in the first `headers` object of the text, by turns, as JSON strings. */
function quotedHeadersIn(recordText: string): string[] {
  const opening = HEADERS_OPENING.exec(recordText)
  if (opening === null) return []

  const quoted: string[] = []
  STRING_MEMBER.lastIndex = opening.index + opening[0].length
  for (;;) {
    const member = STRING_MEMBER.exec(recordText)
    if (member === null) return quoted

    const [, name = '', value = '', delimiter] = member
    quoted.push(name, value)
    if (delimiter === '}') return quoted
  }
}
