// Signals for headers that the operator chooses, as set by nginx, HAProxy, Envoy or AWS WAF.

import type { Threat } from '@tracehound/core'
import { badOption, objectOption, textListOption, textOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import {
  checkLabel,
  detectorSignal,
  headerNameOption,
  type Label,
  type ReadHeader,
  type Trust,
  UNCLASSIFIED,
} from './header-detector.js'
import { numberOf, splitList } from './header-values.js'

/**
 * Says which values of a header are a threat. All of its conditions must hold, and with none, any
 * value that is not empty is a threat. The threat's `category` is `unknown` and its `severity` is
 * `medium`, unless the rule sets them.
 */
export interface HeaderRule extends Partial<Label> {
  /** The header's name, in any letter case. */
  header: string
  /** The values that are a threat, in any letter case. Without it, any value can be one. */
  equals?: readonly string[]
  /** Reads the value as a score, which must be at least this. Default: no lower bound. */
  atLeast?: number
  /** Reads the value as a score, which must be at most this. Default: no upper bound. */
  atMost?: number
  /**
   * Another header, which lists the ids of the detector's rules with commas between them. Without
   * it, the threat's only rule id is the name in `header`.
   */
  ruleIdsHeader?: string
}

/** Whose headers are believed, and how they map to threats. */
export interface HeaderMappingOptions extends Trust {
  /** The detector's name, such as `haproxy`, which is recorded in each threat. */
  provider: string
  /** At least one rule. The first that matches gives the threat. */
  rules: readonly HeaderRule[]
  /** A header with the detector's own id for the request. Without it, no such id is recorded. */
  requestIdHeader?: string
}

/** A rule whose header names have their prefix, and whose names and values are in lower case. */
interface CheckedRule extends Omit<HeaderRule, keyof Label> {
  label: Label
}

const MAPPING_OPTIONS = ['trustedPeers', 'secret', 'provider', 'rules', 'requestIdHeader']
const RULE_OPTIONS = [
  'header',
  'equals',
  'atLeast',
  'atMost',
  'ruleIdsHeader',
  'category',
  'severity',
]

/** AWS WAF puts this before the name of each custom header that a rule inserts. */
const AWS_HEADER_PREFIX = 'x-amzn-waf-'

/**
 * Makes a signal from headers of your choosing, such as those that nginx, HAProxy or Envoy set.
 * Have the proxy remove those headers from incoming requests, or a client can supply its own.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 *
 * @example
 * ```ts
 * import { createTracehound } from 'tracehound'
 * import { tracehound } from 'tracehound/node'
 * import { headerMapping } from 'tracehound/signals'
 *
 * const signal = headerMapping({
 *   trustedPeers: ['10.0.0.0/8'],
 *   provider: 'haproxy',
 *   rules: [{ header: 'x-risk', atLeast: 5, category: 'injection', severity: 'high' }],
 * })
 *
 * const th = createTracehound()
 * export const guard = tracehound({ agent: th.agent, signals: [signal], blockIgnored: true })
 * ```
 */
export function headerMapping(options: HeaderMappingOptions): Signal {
  objectOption('headerMapping', options, MAPPING_OPTIONS)
  return mappingSignal('headerMapping', options, '')
}

/**
 * Makes a signal from the custom headers that your AWS WAF rules insert. AWS puts `x-amzn-waf-`
 * before their names, and `rules` can name them with or without it.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 */
export function awsWaf(options: Trust & Pick<HeaderMappingOptions, 'rules'>): Signal {
  objectOption('awsWaf', options, ['trustedPeers', 'secret', 'rules'])
  const mapping = { ...options, provider: 'aws-waf', requestIdHeader: 'x-amzn-trace-id' }
  return mappingSignal('awsWaf', mapping, AWS_HEADER_PREFIX)
}

function mappingSignal(name: string, options: HeaderMappingOptions, headerPrefix: string): Signal {
  if (!Array.isArray(options.rules) || options.rules.length === 0) {
    throw badOption(`${name}.rules`, 'a list of at least one rule')
  }
  const rules = options.rules.map((rule: HeaderRule, index) =>
    checkRule(`${name}.rules[${index}]`, rule, headerPrefix),
  )

  const { provider, requestIdHeader } = options
  return detectorSignal(name, options, {
    provider: textOption(`${name}.provider`, provider),
    headers: [...new Set(rules.map(({ header }) => header))],
    requestIdHeader:
      requestIdHeader && headerNameOption(`${name}.requestIdHeader`, requestIdHeader),
    threatOf(read) {
      for (const rule of rules) {
        const threat = applyRule(rule, read)
        if (threat) return threat
      }
      return undefined
    },
  })
}

function checkRule(name: string, rule: HeaderRule, headerPrefix: string): CheckedRule {
  objectOption(name, rule, RULE_OPTIONS)
  for (const bound of ['atLeast', 'atMost'] as const) {
    if (!Number.isFinite(rule[bound] ?? 0)) {
      throw badOption(`${name}.${bound}`, 'a number', rule[bound])
    }
  }

  const prefixedHeader = (option: 'header' | 'ruleIdsHeader'): string => {
    const header = headerNameOption(`${name}.${option}`, rule[option])
    return header.startsWith(headerPrefix) ? header : headerPrefix + header
  }
  return {
    ...rule,
    header: prefixedHeader('header'),
    ruleIdsHeader: rule.ruleIdsHeader && prefixedHeader('ruleIdsHeader'),
    equals:
      rule.equals &&
      textListOption(`${name}.equals`, rule.equals).map((value) => value.toLowerCase()),
    label: checkLabel(name, rule, UNCLASSIFIED),
  }
}

/** The rule's threat, or undefined if the request does not match it. */
function applyRule(rule: CheckedRule, read: ReadHeader): Threat | undefined {
  const value = read(rule.header)
  if (!value) return undefined

  const isOtherValue = rule.equals?.includes(value.toLowerCase()) === false
  if (isOtherValue) return undefined

  const readsScore = rule.atLeast !== undefined || rule.atMost !== undefined
  const score = readsScore ? numberOf(value) : undefined
  if (readsScore && !isWithinBounds(score, rule)) return undefined

  const ruleIds = rule.ruleIdsHeader ? splitList(read(rule.ruleIdsHeader)) : [rule.header]
  return { ...rule.label, score, ruleIds }
}

function isWithinBounds(score: number | undefined, { atLeast, atMost }: CheckedRule): boolean {
  if (score === undefined) return false
  return score >= (atLeast ?? -Infinity) && score <= (atMost ?? Infinity)
}
