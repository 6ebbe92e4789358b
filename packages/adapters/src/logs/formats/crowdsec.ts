// CrowdSec's alerts. One that spans several requests, or none, is kept whole.

import {
  type JsonFormat,
  mapAt,
  mapsAt,
  presentHeaders,
  required,
  textAt,
  unique,
} from '../format.js'
import { timeOf } from '../time.js'

const CATEGORIES: [RegExp, string][] = [
  [/sqli|xss|traversal|cve|vpatch|injection/i, 'injection'],
  [/backdoor/i, 'malware'],
  [/dos\b/i, 'ddos'],
  [/-bf|brute/i, 'credentials'],
  [/probing|crawl|scan|bad-user-agent/i, 'scanner'],
]

export const crowdsec: JsonFormat = {
  name: 'crowdsec',
  recognises: (record) =>
    'scenario' in record && ('source' in record || 'decisions' in record || 'events' in record),
  read(record, reading) {
    const scenario = textAt(record.scenario)
    // Bans by hand and updates of block lists report no traffic.
    if (/^(manual |update : )/.test(scenario) || /^(capi|papi|cscli)$/.test(textAt(record.kind)))
      return undefined
    const events = mapsAt(record.events)
    const meta = Object.fromEntries(
      mapsAt(events[0]?.meta).map(({ key, value }) => [textAt(key), textAt(value)]),
    )
    const target = meta.http_path ?? meta.uri
    const method = meta.http_verb ?? meta.method
    const decisions = unique(mapsAt(record.decisions).map(({ type }) => textAt(type)))
    const source = mapAt(record.source)
    const headers = presentHeaders({ Host: meta.target_fqdn, 'User-Agent': meta.http_user_agent })
    return {
      time: timeOf(record.start_at ?? record.created_at, reading),
      ip: required(source.ip || source.value, 'source.ip'),
      threat: {
        provider: 'crowdsec',
        category: CATEGORIES.find(([pattern]) => pattern.test(scenario))?.[1] ?? 'unknown',
        severity: decisions.includes('ban') && record.simulated !== true ? 'high' : 'medium',
        ruleIds: unique([scenario, meta.rule_name ?? '']),
        requestId: textAt(record.uuid ?? record.id),
        provenance: {
          decisions: decisions.join(','),
          simulated: record.simulated === true,
          events: Number(textAt(record.events_count)) || events.length,
        },
      },
      request:
        events.length === 1 && target && method
          ? {
              line: `${method} ${target} HTTP/1.1`,
              headers,
              body: '',
              lacks: 'CrowdSec logs no body, and of the headers only the host and user agent',
            }
          : undefined,
    }
  },
}
