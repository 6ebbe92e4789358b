// The JSON audit records of ModSecurity 2 and 3.

import { isMap } from '@tracehound/core/format'
import {
  type Finding,
  type Json,
  type JsonFormat,
  listAt,
  mapAt,
  mapsAt,
  type Reading,
  required,
  textAt,
} from '../format.js'
import { parseBytes } from '../json-splitter.js'
import { timeOf } from '../time.js'
import { matchInMessage, threatOf, withBody } from './rule-matches.js'

const PAIR = /\s*("[^"\\]*(?:\\.[^"\\]*)*")\s*:\s*("[^"\\]*(?:\\.[^"\\]*)*")\s*([,}])/y

/** Version 3 writes a repeated header as a repeated key, which JSON.parse would drop. So the text is read again. */
function headersOf(request: Json, text: string): string[] {
  const parsed = Object.entries(mapAt(request.headers)).flatMap(([name, value]) => [
    name,
    textAt(value),
  ])
  const opening = /"headers"\s*:\s*\{/.exec(text)
  const quoted: string[] = []
  PAIR.lastIndex = opening ? opening.index + opening[0].length : text.length
  for (let pair = PAIR.exec(text); pair; pair = pair[3] === ',' ? PAIR.exec(text) : null)
    quoted.push(pair[1] as string, pair[2] as string)
  const listed =
    quoted.length > parsed.length ? (parseBytes(`[${quoted.join(',')}]`) as string[]) : parsed
  return listed.every((name, at) => at % 2 === 1 || name in mapAt(request.headers))
    ? listed
    : parsed
}

function readVersion2(record: Json, reading: Reading): Finding | undefined {
  const matches = listAt(mapAt(record.audit_data).messages).map((message) =>
    matchInMessage(textAt(message)),
  )
  if (matches.length === 0) return undefined
  const transaction = mapAt(record.transaction)
  const request = mapAt(record.request)
  const line = textAt(request.request_line)
  const headers = Object.entries(mapAt(request.headers)).flatMap(([name, value]) => [
    name,
    textAt(value),
  ])
  return {
    time: timeOf(transaction.time, reading),
    ip: required(transaction.remote_address, 'transaction.remote_address'),
    threat: threatOf('modsecurity', textAt(transaction.transaction_id), matches),
    request:
      line === '' ? undefined : withBody(line, headers, listAt(request.body).map(textAt).join('')),
  }
}

function readVersion3(transaction: Json, reading: Reading): Finding | undefined {
  const matches = mapsAt(transaction.messages)
    .map(({ details }) => mapAt(details))
    .map(({ ruleId, severity, tags }) => ({
      id: textAt(ruleId),
      severity: textAt(severity),
      tags: listAt(tags).map(textAt).join(' '),
    }))
  if (matches.length === 0) return undefined
  const request = mapAt(transaction.request)
  const version =
    typeof request.http_version === 'number'
      ? request.http_version.toFixed(1)
      : textAt(request.http_version) || '1.1'
  return {
    time: timeOf(transaction.time_stamp, reading),
    ip: required(transaction.client_ip, 'transaction.client_ip'),
    threat: threatOf('modsecurity', textAt(transaction.unique_id ?? transaction.id), matches),
    request:
      textAt(request.uri) === ''
        ? undefined
        : withBody(
            `${textAt(request.method)} ${textAt(request.uri)} HTTP/${version}`,
            headersOf(request, reading.text),
            textAt(request.body),
          ),
  }
}

export const modsecurityJson: JsonFormat = {
  name: 'modsecurity',
  recognises: ({ transaction }) =>
    isMap(transaction) && ('transaction_id' in transaction || 'time_stamp' in transaction),
  read: (record, reading) =>
    'time_stamp' in mapAt(record.transaction)
      ? readVersion3(mapAt(record.transaction), reading)
      : readVersion2(record, reading),
}
