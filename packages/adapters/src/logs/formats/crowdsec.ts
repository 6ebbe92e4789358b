// Reads CrowdSec's alerts. An alert about several requests, or about none, is kept whole.

import type { Finding, LogFormat, RecordContext } from '../format.js'
import {
  asObject,
  asObjects,
  asText,
  distinctTexts,
  type Json,
  requiredText,
} from '../json-fields.js'
import { headersFromFields, type LoggedRequest, requestLine } from '../logged-request.js'
import { timeOf } from '../time.js'
import { type CategoryPattern, categoryIn } from './category.js'

/** By the name of the scenario, such as `crowdsecurity/ssh-bf`. */
const CATEGORIES: CategoryPattern[] = [
  { category: 'injection', pattern: /sqli|xss|traversal|cve|vpatch|injection/i },
  { category: 'malware', pattern: /backdoor/i },
  { category: 'ddos', pattern: /dos\b/i },
  { category: 'credentials', pattern: /-bf|brute/i },
  { category: 'scanner', pattern: /probing|crawl|scan|bad-user-agent/i },
]

// Bans by hand and updates of block lists are alerts too, but they report no traffic.
const ADMINISTRATIVE_SCENARIO = /^(manual |update : )/
const ADMINISTRATIVE_KINDS = new Set(['capi', 'papi', 'cscli'])

/** What CrowdSec knows of one event, such as `http_path`. */
type EventFacts = Record<string, string | undefined>

/** Every alert that reports traffic is flagged. */
export const crowdsec: LogFormat = { name: 'crowdsec', recognises, read }

function recognises(record: Json): boolean {
  return 'scenario' in record && ('source' in record || 'decisions' in record || 'events' in record)
}

function read(record: Json, { zone }: RecordContext): Finding | undefined {
  const scenario = asText(record.scenario)
  if (ADMINISTRATIVE_SCENARIO.test(scenario)) return undefined
  if (ADMINISTRATIVE_KINDS.has(asText(record.kind))) return undefined

  const events = asObjects(record.events)
  const firstEvent = factsOf(events[0])
  const decisions = distinctTexts(asObjects(record.decisions).map(({ type }) => asText(type)))
  const isSimulated = record.simulated === true
  const isBanned = decisions.includes('ban') && !isSimulated
  const source = asObject(record.source)

  return {
    time: timeOf(record.start_at ?? record.created_at, zone),
    ip: requiredText(source.ip || source.value, 'source.ip'),
    threat: {
      provider: 'crowdsec',
      category: categoryIn(scenario, CATEGORIES),
      severity: isBanned ? 'high' : 'medium',
      ruleIds: distinctTexts([scenario, firstEvent.rule_name ?? '']),
      requestId: asText(record.uuid ?? record.id),
      provenance: {
        decisions: decisions.join(','),
        simulated: isSimulated,
        events: Number(asText(record.events_count)) || events.length,
      },
    },
    request: events.length === 1 ? requestOf(firstEvent) : undefined,
  }
}

/** An event lists its facts as `{ key, value }` pairs. */
function factsOf(event: Json | undefined): EventFacts {
  const pairs = asObjects(event?.meta).map(({ key, value }) => [asText(key), asText(value)])
  return Object.fromEntries(pairs)
}

function requestOf(event: EventFacts): LoggedRequest | undefined {
  // Events from access logs use the first of each two names, and those from AppSec the second.
  const method = event.http_verb ?? event.method
  const target = event.http_path ?? event.uri
  if (!method || !target) return undefined

  return {
    line: requestLine(method, target),
    headers: headersFromFields({ Host: event.target_fqdn, 'User-Agent': event.http_user_agent }),
    body: '',
    truncationNote: 'CrowdSec logs no body, and of the headers only the host and user agent',
  }
}
