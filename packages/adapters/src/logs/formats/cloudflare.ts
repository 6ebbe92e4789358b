// Cloudflare's firewall events, from Logpush.

import { type JsonFormat, presentHeaders, required, textAt, unique } from '../format.js'
import { timeOf } from '../time.js'

const NO_THREAT = /^(allow|bypass|skip)$|(solved|bypassed|skipped)$/
const CATEGORIES = new Map([
  ['ratelimit', 'flood'],
  ['l7ddos', 'ddos'],
  ['botfight', 'bot'],
  ['botmanagement', 'bot'],
])

export const cloudflare: JsonFormat = {
  name: 'cloudflare',
  recognises: (record) => 'Action' in record && ('ClientIP' in record || 'RayID' in record),
  read(record, reading) {
    const field = (name: string): string => textAt(record[name])
    const action = field('Action').toLowerCase().replaceAll('_', '')
    if (action === '' || NO_THREAT.test(action)) return undefined
    const source = field('Source').toLowerCase()
    const query = field('ClientRequestQuery').replace(/^(?!\?)(?=.)/s, '?')
    const referrer =
      field('ClientRefererHost') &&
      `${field('ClientRefererScheme') || 'https'}://${field('ClientRefererHost')}${field('ClientRefererPath')}${field('ClientRefererQuery')}`
    const request = {
      line: `${field('ClientRequestMethod')} ${field('ClientRequestPath')}${query} ${field('ClientRequestProtocol') || 'HTTP/1.1'}`,
      headers: presentHeaders({
        Host: record.ClientRequestHost,
        'User-Agent': record.ClientRequestUserAgent,
        Referer: referrer,
      }),
      body: '',
      lacks: 'Cloudflare logs no body, and of the headers only the host, user agent and referrer',
    }
    return {
      time: timeOf(record.Datetime, reading),
      ip: required(record.ClientIP, 'ClientIP'),
      threat: {
        provider: 'cloudflare',
        category:
          CATEGORIES.get(source) ??
          (/SQLi|XSS|injection/i.test(field('Description')) ? 'injection' : 'unknown'),
        severity:
          action === 'block' || action === 'connectionclose'
            ? 'high'
            : action === 'log' || action === 'unknown'
              ? 'low'
              : 'medium',
        ruleIds: unique([field('RuleID')]),
        requestId: field('RayID'),
        provenance: { action, source },
      },
      request: field('ClientRequestMethod') && field('ClientRequestPath') ? request : undefined,
    }
  },
}
