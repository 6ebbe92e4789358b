// Reads Cloudflare's firewall events, as Logpush delivers them.

import type { Category, Severity } from '@tracehound/core'
import type { Finding, LogFormat, RecordContext } from '../format.js'
import { asText, distinctTexts, type Json, requiredText } from '../json-fields.js'
import { headersFromFields, type LoggedRequest, requestLine } from '../logged-request.js'
import { timeOf } from '../time.js'

/** The actions that let a request through, which include challenges that were passed. */
const HARMLESS_ACTION = /^(allow|bypass|skip)$|(solved|bypassed|skipped)$/
const INJECTION_DESCRIPTION = /SQLi|XSS|injection/i

/** By the Cloudflare product that raised the event. */
const CATEGORY_OF_SOURCE = new Map<string, Category>([
  ['ratelimit', 'flood'],
  ['l7ddos', 'ddos'],
  ['botfight', 'bot'],
  ['botmanagement', 'bot'],
])

/** An event is flagged unless its action let the request through. */
export const cloudflare: LogFormat = { name: 'cloudflare', recognises, read }

function recognises(record: Json): boolean {
  return 'Action' in record && ('ClientIP' in record || 'RayID' in record)
}

function read(record: Json, { zone }: RecordContext): Finding | undefined {
  // One action can be spelt `connectionClose` or `connection_close`.
  const action = asText(record.Action).toLowerCase().replaceAll('_', '')
  if (action === '' || HARMLESS_ACTION.test(action)) return undefined

  const source = asText(record.Source).toLowerCase()
  return {
    time: timeOf(record.Datetime, zone),
    ip: requiredText(record.ClientIP, 'ClientIP'),
    threat: {
      provider: 'cloudflare',
      category: categoryOf(source, asText(record.Description)),
      severity: severityOf(action),
      ruleIds: distinctTexts([asText(record.RuleID)]),
      requestId: asText(record.RayID),
      provenance: { action, source },
    },
    request: requestOf(record),
  }
}

function categoryOf(source: string, description: string): Category {
  const category = CATEGORY_OF_SOURCE.get(source)
  if (category !== undefined) return category
  return INJECTION_DESCRIPTION.test(description) ? 'injection' : 'unknown'
}

function severityOf(action: string): Severity {
  if (action === 'block' || action === 'connectionclose') return 'high'
  if (action === 'log' || action === 'unknown') return 'low'
  return 'medium'
}

/** A Logpush job chooses its fields, so an event may have too few of them to make a request. */
function requestOf(record: Json): LoggedRequest | undefined {
  const method = asText(record.ClientRequestMethod)
  const path = asText(record.ClientRequestPath)
  if (method === '' || path === '') return undefined

  const query = asText(record.ClientRequestQuery)
  const lacksQuestionMark = query !== '' && !query.startsWith('?')
  const target = lacksQuestionMark ? `${path}?${query}` : path + query
  return {
    line: requestLine(method, target, asText(record.ClientRequestProtocol)),
    headers: headersFromFields({
      Host: record.ClientRequestHost,
      'User-Agent': record.ClientRequestUserAgent,
      Referer: referrerOf(record),
    }),
    body: '',
    truncationNote:
      'Cloudflare logs no body, and of the headers only the host, user agent and referrer',
  }
}

function referrerOf(record: Json): string {
  const host = asText(record.ClientRefererHost)
  if (host === '') return ''

  const scheme = asText(record.ClientRefererScheme) || 'https'
  const target = asText(record.ClientRefererPath) + asText(record.ClientRefererQuery)
  return `${scheme}://${host}${target}`
}
