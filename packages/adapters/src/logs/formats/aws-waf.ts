// AWS WAF's log records.

import { isMap } from '@tracehound/core/format'
import { type JsonFormat, mapAt, mapsAt, required, textAt, unique } from '../format.js'
import { timeOf } from '../time.js'
import { withBody } from './rule-matches.js'

const CATEGORIES: [RegExp, string][] = [
  [/SQL_?I|XSS|CrossSiteScripting|LFI|RFI|Log4J|SSRF/i, 'injection'],
  [/RATE_BASED/, 'flood'],
  [/bot-control/, 'bot'],
]

export const awsWaf: JsonFormat = {
  name: 'aws-waf',
  recognises: (record) =>
    isMap(record.httpRequest) && ('terminatingRuleId' in record || 'webaclId' in record),
  read(record, reading) {
    const action = textAt(record.action).toUpperCase()
    const groups = mapsAt(record.ruleGroupList)
    // CAPTCHA and CHALLENGE mean only that the client had no valid token.
    const counted = [record, ...groups]
      .flatMap((each) => mapsAt(each.nonTerminatingMatchingRules))
      .filter((rule) => !/^(CAPTCHA|CHALLENGE)$/.test(textAt(rule.action)))
    const blocking = groups
      .map((group) => mapAt(group.terminatingRule))
      .filter((rule) => rule.action === 'BLOCK')
    const matches = [
      ...blocking,
      ...counted,
      ...groups.flatMap((group) => mapsAt(group.excludedRules)),
    ]
    if (action !== 'BLOCK' && matches.length === 0) return undefined
    const ruleIds = unique([
      action === 'BLOCK' ? textAt(record.terminatingRuleId) : '',
      ...matches.map((rule) => textAt(rule.ruleId)),
    ])
    const details = [
      record.terminatingRuleMatchDetails,
      ...matches.map((rule) => rule.ruleMatchDetails),
    ].flatMap(mapsAt)
    const clues = [
      ...details.map((detail) => detail.conditionType),
      ...mapsAt(record.labels).map((label) => label.name),
      record.terminatingRuleType,
      ...ruleIds,
    ]
      .map(textAt)
      .join(' ')
    const { clientIp, httpMethod, uri, args, httpVersion, headers, requestId } = mapAt(
      record.httpRequest,
    )
    const line = `${textAt(httpMethod)} ${textAt(uri)}${textAt(args) && `?${textAt(args)}`} ${textAt(httpVersion) || 'HTTP/1.1'}`
    const request = withBody(
      line,
      mapsAt(headers).flatMap(({ name, value }) => [textAt(name), textAt(value)]),
      '',
    )
    const matchedData = details
      .flatMap((detail) => [detail.matchedData].flat())
      .map(textAt)
      .join(' ')
      .trim()
    // Matched data from a header could be a secret that the request's evidence redacts.
    const inBody = details.every((detail) => /BODY/.test(textAt(detail.location)))
    return {
      time: timeOf(record.timestamp, reading),
      ip: required(clientIp, 'httpRequest.clientIp'),
      threat: {
        provider: 'aws-waf',
        category: CATEGORIES.find(([pattern]) => pattern.test(clues))?.[1] ?? 'unknown',
        severity: action === 'BLOCK' ? 'high' : 'medium',
        ruleIds,
        requestId: requestId === 'null' ? undefined : textAt(requestId),
        provenance: {
          action,
          webAcl: textAt(record.webaclId),
          ...(matchedData && inBody ? { matchedData } : {}),
        },
      },
      request: { ...request, lacks: request.lacks && 'AWS WAF does not log bodies' },
    }
  },
}
