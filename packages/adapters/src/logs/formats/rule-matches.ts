// Turns the rule matches of ModSecurity and Coraza into a threat. It knows the ids and tags of the
// OWASP Core Rule Set, which both engines usually run.

import type { Category, Severity, Threat } from '@tracehound/core'
import { rankOf } from '@tracehound/core/format'
import { distinctTexts } from '../json-fields.js'

/** One rule that matched a request. A field that the log does not give is empty. */
export interface RuleMatch {
  id: string
  /** A word in ModSecurity 2, and a syslog number elsewhere. */
  severity: string
  /** A text in which all the rule's tags occur. */
  tags: string
}

/** Syslog's levels. Each one's position is its number (RFC 5424, section 6.2.1). */
const SYSLOG_LEVELS: { name: string; severity: Severity }[] = [
  { name: 'EMERGENCY', severity: 'critical' },
  { name: 'ALERT', severity: 'critical' },
  { name: 'CRITICAL', severity: 'critical' },
  { name: 'ERROR', severity: 'high' },
  { name: 'WARNING', severity: 'medium' },
  { name: 'NOTICE', severity: 'low' },
  { name: 'INFO', severity: 'low' },
  { name: 'DEBUG', severity: 'low' },
]
const SYSLOG_NUMBER = /^\d$/
/** ModSecurity 3 and Coraza write this for a rule that sets no severity. It is no emergency. */
const UNSET_SEVERITY = '0'
const DEFAULT_SEVERITY: Severity = 'medium'

/** Each category has id ranges as well as tags, because ModSecurity 3 logs warnings untagged. */
const CATEGORIES: { category: Category; ids: RegExp; tags: RegExp }[] = [
  {
    category: 'injection',
    ids: /^9(21|3[0-4]|4[1-4])\d{3}$/,
    tags: /attack-(sqli|xss|rce|lfi|rfi|injection|ssrf|ssti|fixation)/,
  },
  { category: 'malware', ids: /^955\d{3}$/, tags: /attack-webshell/ },
  { category: 'ddos', ids: /^912\d{3}$/, tags: /attack-dos/ },
  { category: 'scanner', ids: /^913\d{3}$/, tags: /attack-reputation-scanner/ },
  { category: 'protocol', ids: /^9(11|20|22)\d{3}$/, tags: /attack-protocol/ },
]

/** These rules only add up the other rules' scores, so they say nothing of the attack itself. */
const SCORING_RULE_ID = /^9(49|59|80)\d{3}$/

const ID_AFTER_LINE_FIELD = /\[line "\d*"\] \[id "(\d+)"\]/
const ID_FIELD = /\[id "(\d+)"\]/
const SEVERITY_FIELD = /\[severity "(\w+)"\]/

/**
 * Reads a message such as `… [line "45"] [id "942100"] … [severity "2"] … [tag "attack-sqli"]`.
 *
 * The start of a message quotes the request, where a client can write fields of its own. So the id
 * that follows the `line` field is preferred, and only the text after the id is searched further.
 */
export function matchInMessage(message: string): RuleMatch {
  const idField = ID_AFTER_LINE_FIELD.exec(message) ?? ID_FIELD.exec(message)
  // The engine's own messages, such as one about a body that does not parse, have no rule id.
  if (idField === null) return { id: '', severity: '', tags: '' }

  const fields = message.slice(idField.index)
  const firstTag = fields.indexOf('[tag "')
  return {
    id: idField[1] as string,
    severity: SEVERITY_FIELD.exec(fields)?.[1] ?? '',
    tags: firstTag < 0 ? '' : fields.slice(firstTag),
  }
}

/** Makes one threat of all the matches on a request. It has the severity of the worst. */
export function threatOfMatches(
  provider: string,
  requestId: string,
  matches: readonly RuleMatch[],
): Threat {
  const detections = matches.filter(({ id }) => !SCORING_RULE_ID.test(id))
  const deciding = detections.length > 0 ? detections : matches
  const worst = worstOf(deciding)

  return {
    provider,
    requestId,
    category: categoryOf(deciding),
    severity: worst ? severityOf(worst) : DEFAULT_SEVERITY,
    ruleIds: distinctTexts(matches.map(({ id }) => id)),
    provenance: { severity: worst?.severity ?? '' },
  }
}

/** The first of the matches with the highest severity. */
function worstOf(matches: readonly RuleMatch[]): RuleMatch | undefined {
  let worst: RuleMatch | undefined
  let worstRank = -1
  for (const match of matches) {
    const rank = rankOf(severityOf(match))
    if (rank > worstRank) {
      worst = match
      worstRank = rank
    }
  }
  return worst
}

function severityOf({ severity }: RuleMatch): Severity {
  if (severity === UNSET_SEVERITY) return DEFAULT_SEVERITY
  if (SYSLOG_NUMBER.test(severity)) {
    return SYSLOG_LEVELS[Number(severity)]?.severity ?? DEFAULT_SEVERITY
  }

  const word = severity.toUpperCase()
  return SYSLOG_LEVELS.find(({ name }) => name === word)?.severity ?? DEFAULT_SEVERITY
}

function categoryOf(matches: readonly RuleMatch[]): Category {
  for (const { category, ids, tags } of CATEGORIES) {
    const isMatched = matches.some((match) => ids.test(match.id) || tags.test(match.tags))
    if (isMatched) return category
  }
  return 'unknown'
}
