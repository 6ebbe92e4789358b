// Translates the rule matches of ModSecurity and Coraza into a threat.

import type { Severity, Threat } from '@tracehound/core'
import { rankOf } from '@tracehound/core/format'
import { findHeader } from '../../http/message.js'
import { type LoggedRequest, unique } from '../format.js'

export interface RuleMatch {
  id: string
  /** A word in ModSecurity 2, and a syslog number elsewhere. */
  severity: string
  tags: string
}

const LEVELS = ['EMERGENCY', 'ALERT', 'CRITICAL', 'ERROR', 'WARNING', 'NOTICE', 'INFO', 'DEBUG']
const SEVERITY_OF_LEVEL: Severity[] = [
  'critical',
  'critical',
  'critical',
  'high',
  'medium',
  'low',
  'low',
  'low',
]
/** By the Core Rule Set's id ranges, since ModSecurity 3 leaves the tags off warnings. */
const CATEGORIES: [ids: RegExp, tags: RegExp, category: string][] = [
  [
    /^9(21|3[0-4]|4[1-4])\d{3}$/,
    /attack-(sqli|xss|rce|lfi|rfi|injection|ssrf|ssti|fixation)/,
    'injection',
  ],
  [/^955\d{3}$/, /attack-webshell/, 'malware'],
  [/^912\d{3}$/, /attack-dos/, 'ddos'],
  [/^913\d{3}$/, /attack-reputation-scanner/, 'scanner'],
  [/^9(11|20|22)\d{3}$/, /attack-protocol/, 'protocol'],
]
/** These only add up the other rules' scores. */
const SCORING = /^9(49|59|80)\d{3}$/

/** Reads `[id "942100"] ... [severity "2"]`. The text before `[file` quotes the request, and is passed over. */
export function matchInMessage(message: string): RuleMatch {
  const found = /\[line "\d*"\] \[id "(\d+)"\]/.exec(message) ?? /\[id "(\d+)"\]/.exec(message)
  // The engine's own findings, such as a body that does not parse, have no rule id.
  if (found === null) return { id: '', severity: '', tags: '' }
  const rest = message.slice(found.index)
  return {
    id: found[1] as string,
    severity: /\[severity "(\w+)"\]/.exec(rest)?.[1] ?? '',
    tags: rest.slice(rest.indexOf('[tag "') >>> 0),
  }
}

function severityOf({ severity }: RuleMatch): Severity {
  const level = /^\d$/.test(severity) ? Number(severity) : LEVELS.indexOf(severity.toUpperCase())
  // Version 3 and Coraza write 0 for a rule that sets no severity.
  return (severity === '0' ? undefined : SEVERITY_OF_LEVEL[level]) ?? 'medium'
}

export function threatOf(
  provider: string,
  requestId: string,
  matches: readonly RuleMatch[],
): Threat {
  const detections = matches.some(({ id }) => !SCORING.test(id))
    ? matches.filter(({ id }) => !SCORING.test(id))
    : matches
  const worst = detections.reduce<RuleMatch | undefined>(
    (most, match) => (most && rankOf(severityOf(most)) >= rankOf(severityOf(match)) ? most : match),
    undefined,
  )
  const category =
    CATEGORIES.find(([ids, tags]) =>
      detections.some((match) => ids.test(match.id) || tags.test(match.tags)),
    )?.[2] ?? 'unknown'
  return {
    provider,
    requestId,
    category,
    severity: worst ? severityOf(worst) : 'medium',
    ruleIds: unique(matches.map(({ id }) => id)),
    provenance: { severity: worst?.severity ?? '' },
  }
}

/** Says so where the log has less of the body than the request declared. */
export function withBody(line: string, headers: string[], body: string): LoggedRequest {
  const declared = Number(findHeader({ headers }, 'content-length')) || 0
  const isMissing =
    body === '' && (declared > 0 || findHeader({ headers }, 'transfer-encoding') !== undefined)
  const lacks = isMissing
    ? 'the log has no body: the audit log needs part C, and a rule that runs after the body is read'
    : body.length < declared
      ? `the log has ${body.length} of the body's ${declared} bytes`
      : undefined
  return { line, headers, body, lacks }
}
