// The headers of Fastly's Next-Gen WAF. Its tags mix attacks with mere observations, so only listed ones count.

import { objectOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { scoreOf, splitList } from './header-mapping.js'
import { checkLabel, type Label, sourceSignal, type Trust } from './source.js'

export interface FastlyOptions extends Trust {
  /** The tags that are a threat, in order of precedence. Default: Fastly's attack signals. */
  tags?: Readonly<Record<string, Partial<Label>>>
}

const INJECTION: Label = { category: 'injection', severity: 'high' }
const UNKNOWN: Label = { category: 'unknown', severity: 'medium' }
const ATTACKS = {
  BACKDOOR: { category: 'malware', severity: 'high' },
  SQLI: INJECTION,
  XSS: INJECTION,
  CMDEXE: INJECTION,
  'LOG4J-JNDI': INJECTION,
  TRAVERSAL: INJECTION,
  USERAGENT: { category: 'scanner', severity: 'medium' },
} as const

export function fastly(options: FastlyOptions): Signal {
  objectOption('fastly', options, ['trustedPeers', 'secret', 'tags'])
  const labels = Object.entries(options.tags ?? ATTACKS).map(([tag, label]) => ({
    tag: tag.toUpperCase(),
    label: checkLabel(`fastly.tags.${tag}`, label, UNKNOWN),
  }))
  return sourceSignal('fastly', options, {
    provider: 'fastly-ngwaf',
    headers: ['x-sigsci-tags', 'x-sigsci-agentresponse'],
    requestIdHeader: 'x-sigsci-requestid',
    map(read) {
      const tags = splitList(read('x-sigsci-tags')?.toUpperCase())
      const matched = labels.filter(({ tag }) => tags.includes(tag))
      if (matched[0]) return { ...matched[0].label, ruleIds: matched.map(({ tag }) => tag) }
      return (scoreOf(read('x-sigsci-agentresponse')) ?? 0) >= 301
        ? { ...UNKNOWN, ruleIds: tags }
        : undefined
    },
  })
}
