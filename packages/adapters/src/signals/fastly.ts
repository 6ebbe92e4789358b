// A signal for the headers that Fastly's Next-Gen WAF adds to a request.

import { objectOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import {
  checkLabel,
  detectorSignal,
  type Label,
  type Trust,
  UNCLASSIFIED,
} from './header-detector.js'
import { numberOf, splitList } from './header-values.js'

/** Whose headers are believed, and which of Fastly's tags are threats. */
export interface FastlyOptions extends Trust {
  /**
   * The tags that are threats, each with its label. The first that a request has gives the label.
   * What a label leaves out is the category `unknown` and the severity `medium`.
   * Default: BACKDOOR, SQLI, XSS, CMDEXE, LOG4J-JNDI, TRAVERSAL and USERAGENT.
   */
  tags?: Readonly<Record<string, Partial<Label>>>
}

const TAGS_HEADER = 'x-sigsci-tags'
const AGENT_RESPONSE_HEADER = 'x-sigsci-agentresponse'

/** Fastly's agent responds with 200 to allow a request, and with 301 or more to block it. */
const MIN_BLOCKING_RESPONSE = 301

const INJECTION: Label = { category: 'injection', severity: 'high' }

/** Fastly's tags mix attacks with mere observations, so only those that are listed count. */
const ATTACK_TAGS: Readonly<Record<string, Label>> = {
  BACKDOOR: { category: 'malware', severity: 'high' },
  SQLI: INJECTION,
  XSS: INJECTION,
  CMDEXE: INJECTION,
  'LOG4J-JNDI': INJECTION,
  TRAVERSAL: INJECTION,
  USERAGENT: { category: 'scanner', severity: 'medium' },
}

/**
 * Makes a signal from the headers that Fastly's Next-Gen WAF adds to a request. The request is
 * flagged if X-SigSci-Tags has one of the `tags`, or if X-SigSci-AgentResponse reports a block.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 */
export function fastly(options: FastlyOptions): Signal {
  objectOption('fastly', options, ['trustedPeers', 'secret', 'tags'])
  const threatTags = Object.entries(options.tags ?? ATTACK_TAGS).map(([tag, label]) => ({
    tag: tag.toUpperCase(),
    label: checkLabel(`fastly.tags.${tag}`, label, UNCLASSIFIED),
  }))

  return detectorSignal('fastly', options, {
    provider: 'fastly-ngwaf',
    headers: [TAGS_HEADER, AGENT_RESPONSE_HEADER],
    requestIdHeader: 'x-sigsci-requestid',
    threatOf(read) {
      const sentTags = splitList(read(TAGS_HEADER)?.toUpperCase())
      const matches = threatTags.filter(({ tag }) => sentTags.includes(tag))
      const firstMatch = matches[0]
      if (firstMatch) return { ...firstMatch.label, ruleIds: matches.map(({ tag }) => tag) }

      const agentResponse = numberOf(read(AGENT_RESPONSE_HEADER)) ?? 0
      if (agentResponse >= MIN_BLOCKING_RESPONSE) return { ...UNCLASSIFIED, ruleIds: sentTags }
      return undefined
    },
  })
}
