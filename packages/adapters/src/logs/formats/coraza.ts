// Reads Coraza's JSON audit records. Its native log has ModSecurity's layout, and is read as that.

import { isMap } from '@tracehound/core/format'
import type { Finding, LogFormat, RecordContext } from '../format.js'
import { asList, asObject, asObjects, asText, type Json, requiredText } from '../json-fields.js'
import { type LoggedRequest, loggedRequest, requestLine } from '../logged-request.js'
import { timeOf } from '../time.js'
import { matchInMessage, type RuleMatch, threatOfMatches } from './rule-matches.js'

/** U+FFFD in UTF-8. Go's JSON encoder writes it in place of each byte that is not UTF-8. */
const REPLACEMENT_CHARACTER = '\xef\xbf\xbd'

/** A record is flagged if a rule matched, or if Coraza interrupted the request. */
export const coraza: LogFormat = { name: 'coraza', recognises, read }

function recognises({ transaction }: Json): boolean {
  if (!isMap(transaction)) return false
  const hasTime = 'unix_timestamp' in transaction || 'timestamp' in transaction
  return hasTime && 'client_ip' in transaction
}

function read(record: Json, { zone }: RecordContext): Finding | undefined {
  const transaction = asObject(record.transaction)
  const matches = asObjects(record.messages).map(matchOf)
  const isInterrupted = transaction.is_interrupted === true
  if (matches.length === 0 && !isInterrupted) return undefined

  return {
    time: timeOf(transaction.unix_timestamp || transaction.timestamp, zone),
    ip: requiredText(transaction.client_ip, 'transaction.client_ip'),
    threat: threatOfMatches('coraza', asText(transaction.id), matches),
    request: requestOf(asObject(transaction.request)),
  }
}

/** A message has `data` if part K is logged. With part H alone, it has only its text. */
function matchOf(message: Json): RuleMatch {
  const { data } = message
  if (!isMap(data)) return matchInMessage(asText(message.error_message))

  return {
    id: asText(data.id),
    severity: asText(data.severity),
    tags: asList(data.tags).map(asText).join(' '),
  }
}

function requestOf(logged: Json): LoggedRequest | undefined {
  const target = asText(logged.uri)
  if (target === '') return undefined

  const line = requestLine(asText(logged.method), target, asText(logged.protocol))
  const request = loggedRequest(line, headersOf(asObject(logged.headers)), asText(logged.body))
  if (request.body.includes(REPLACEMENT_CHARACTER)) {
    request.truncationNote ??= 'Coraza replaced bytes of the body that are not UTF-8'
  }
  return request
}

/** Coraza gives each header a list of its values. */
function headersOf(valuesByName: Json): string[] {
  const headers: string[] = []
  for (const [name, values] of Object.entries(valuesByName)) {
    const list = Array.isArray(values) ? values : [values]
    for (const value of list) headers.push(name, asText(value))
  }
  return headers
}
