// Coraza's JSON audit records.

import { isMap } from '@tracehound/core/format'
import { type Json, type JsonFormat, listAt, mapAt, mapsAt, required, textAt } from '../format.js'
import { timeOf } from '../time.js'
import { matchInMessage, type RuleMatch, threatOf, withBody } from './rule-matches.js'

/** `data` needs part K. With part H alone there is only the text of the error log. */
function matchOf({ data, error_message }: Json): RuleMatch[] {
  if (isMap(data))
    return [
      {
        id: textAt(data.id),
        severity: textAt(data.severity),
        tags: listAt(data.tags).map(textAt).join(' '),
      },
    ]
  return [matchInMessage(textAt(error_message))]
}

export const coraza: JsonFormat = {
  name: 'coraza',
  recognises: ({ transaction }) =>
    isMap(transaction) &&
    'client_ip' in transaction &&
    ('unix_timestamp' in transaction || 'timestamp' in transaction),
  read(record, reading) {
    const transaction = mapAt(record.transaction)
    const matches = mapsAt(record.messages).flatMap(matchOf)
    if (matches.length === 0 && transaction.is_interrupted !== true) return undefined
    const { method, uri, protocol, headers, body } = mapAt(transaction.request)
    const list = Object.entries(mapAt(headers)).flatMap(([name, values]) =>
      [values].flat().flatMap((value) => [name, textAt(value)]),
    )
    const request =
      textAt(uri) === ''
        ? undefined
        : withBody(
            `${textAt(method)} ${textAt(uri)} ${textAt(protocol) || 'HTTP/1.1'}`,
            list,
            textAt(body),
          )
    if (request?.body.includes('\xef\xbf\xbd'))
      request.lacks ??= 'Coraza replaced bytes of the body that are not UTF-8'
    return {
      time: timeOf(transaction.unix_timestamp || transaction.timestamp, reading),
      ip: required(transaction.client_ip, 'transaction.client_ip'),
      threat: threatOf('coraza', textAt(transaction.id), matches),
      request,
    }
  },
}
