// Reads AWS WAF's log records.

import { type Facts, isMap } from '@tracehound/core/format'
import type { Finding, LogFormat, RecordContext } from '../format.js'
import {
  asObject,
  asObjects,
  asText,
  distinctTexts,
  type Json,
  requiredText,
} from '../json-fields.js'
import { type LoggedRequest, loggedRequest, requestLine } from '../logged-request.js'
import { timeOf } from '../time.js'
import { type CategoryPattern, categoryIn } from './category.js'

const CATEGORIES: CategoryPattern[] = [
  { category: 'injection', pattern: /SQL_?I|XSS|CrossSiteScripting|LFI|RFI|Log4J|SSRF/i },
  { category: 'flood', pattern: /RATE_BASED/ },
  { category: 'bot', pattern: /bot-control/ },
]

/** These actions only check whether the client has a valid token, and say nothing against it. */
const TOKEN_ACTIONS = new Set(['CAPTCHA', 'CHALLENGE'])

/** A record is flagged if the request was blocked, or if a rule matched and only counted it. */
export const awsWaf: LogFormat = { name: 'aws-waf', recognises, read }

function recognises(record: Json): boolean {
  return isMap(record.httpRequest) && ('terminatingRuleId' in record || 'webaclId' in record)
}

function read(record: Json, { zone }: RecordContext): Finding | undefined {
  const action = asText(record.action).toUpperCase()
  const isBlocked = action === 'BLOCK'
  const rules = matchingRules(record)
  if (!isBlocked && rules.length === 0) return undefined

  const blockingRuleId = isBlocked ? asText(record.terminatingRuleId) : ''
  const ruleIds = distinctTexts([blockingRuleId, ...rules.map((rule) => asText(rule.ruleId))])
  const matchDetails = [
    ...asObjects(record.terminatingRuleMatchDetails),
    ...rules.flatMap((rule) => asObjects(rule.ruleMatchDetails)),
  ]

  const provenance: Facts = { action, webAcl: asText(record.webaclId) }
  const matchedData = matchedBodyData(matchDetails)
  if (matchedData !== '') provenance.matchedData = matchedData

  const httpRequest = asObject(record.httpRequest)
  return {
    time: timeOf(record.timestamp, zone),
    ip: requiredText(httpRequest.clientIp, 'httpRequest.clientIp'),
    threat: {
      provider: 'aws-waf',
      category: categoryIn(descriptionOf(record, matchDetails, ruleIds), CATEGORIES),
      severity: isBlocked ? 'high' : 'medium',
      ruleIds,
      // A record with no request id can have the word "null" in its place.
      requestId: httpRequest.requestId === 'null' ? undefined : asText(httpRequest.requestId),
      provenance,
    },
    request: requestOf(httpRequest),
  }
}

/** The rules that blocked within a group, then those that counted, then the excluded ones. */
function matchingRules(record: Json): Json[] {
  const groups = asObjects(record.ruleGroupList)
  const blocking = groups
    .map((group) => asObject(group.terminatingRule))
    .filter((rule) => rule.action === 'BLOCK')
  const counting = [record, ...groups]
    .flatMap((owner) => asObjects(owner.nonTerminatingMatchingRules))
    .filter((rule) => !TOKEN_ACTIONS.has(asText(rule.action)))
  const excluded = groups.flatMap((group) => asObjects(group.excludedRules))
  return [...blocking, ...counting, ...excluded]
}

/** Every word in the record that may name the kind of attack. */
function descriptionOf(record: Json, matchDetails: Json[], ruleIds: string[]): string {
  const words = [
    ...matchDetails.map((detail) => detail.conditionType),
    ...asObjects(record.labels).map((label) => label.name),
    record.terminatingRuleType,
    ...ruleIds,
  ]
  return words.map(asText).join(' ')
}

/**
 * The text that the rules matched, if all of it came from the body. Text from a header is left out
 * because it could be a secret that the evidence redacts.
 */
function matchedBodyData(matchDetails: Json[]): string {
  const isAllFromBody = matchDetails.every((detail) => asText(detail.location).includes('BODY'))
  if (!isAllFromBody) return ''

  const matched = matchDetails.flatMap((detail) => detail.matchedData)
  return matched.map(asText).join(' ').trim()
}

function requestOf(httpRequest: Json): LoggedRequest {
  const path = asText(httpRequest.uri)
  const query = asText(httpRequest.args)
  const target = query === '' ? path : `${path}?${query}`
  const line = requestLine(asText(httpRequest.httpMethod), target, asText(httpRequest.httpVersion))
  const headers = asObjects(httpRequest.headers).flatMap(({ name, value }) => [
    asText(name),
    asText(value),
  ])

  const request = loggedRequest(line, headers, '')
  if (request.truncationNote) request.truncationNote = 'AWS WAF does not log bodies'
  return request
}
