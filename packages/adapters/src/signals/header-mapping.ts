// Verdicts in headers of the operator's choosing: from nginx, HAProxy, Envoy, or AWS WAF's custom headers.

import { badOption, objectOption, textListOption, textOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { checkLabel, headerName, type Label, sourceSignal, type Trust } from './source.js'

/** With no condition, any value of the header is a threat. */
export interface HeaderRule extends Partial<Label> {
  header: string
  /** Values that are a threat, in any case. */
  equals?: readonly string[]
  /** For a score. */
  atLeast?: number
  atMost?: number
  /** A header with comma-separated rule ids. */
  ruleIdsHeader?: string
}

export interface HeaderMappingOptions extends Trust {
  provider: string
  /** The first that matches gives the threat. */
  rules: readonly HeaderRule[]
  requestIdHeader?: string
}

export const splitList = (list: string | undefined): string[] =>
  list
    ?.split(',')
    .map((item) => item.trim())
    .filter(Boolean) ?? []
export const scoreOf = (value: string | undefined): number | undefined =>
  /^-?\d{1,15}(\.\d{1,15})?$/.test(value ?? '') ? Number(value) : undefined

function mappingSignal(name: string, options: HeaderMappingOptions, prefix: string): Signal {
  if (!Array.isArray(options.rules) || options.rules.length === 0)
    throw badOption(`${name}.rules`, 'a list of at least one rule')
  const prefixed = (place: string, header: unknown): string =>
    (headerName(place, header).startsWith(prefix) ? '' : prefix) + headerName(place, header)
  const rules = options.rules.map((rule: HeaderRule, at) => {
    const place = `${name}.rules[${at}]`
    objectOption(place, rule, [
      'header',
      'equals',
      'atLeast',
      'atMost',
      'ruleIdsHeader',
      'category',
      'severity',
    ])
    for (const bound of ['atLeast', 'atMost'] as const)
      if (!Number.isFinite(rule[bound] ?? 0))
        throw badOption(`${place}.${bound}`, 'a number', rule[bound])
    return {
      ...rule,
      header: prefixed(`${place}.header`, rule.header),
      ruleIdsHeader: rule.ruleIdsHeader && prefixed(`${place}.ruleIdsHeader`, rule.ruleIdsHeader),
      equals:
        rule.equals &&
        textListOption(`${place}.equals`, rule.equals).map((value) => value.toLowerCase()),
      label: checkLabel(place, rule, { category: 'unknown', severity: 'medium' }),
    }
  })
  return sourceSignal(name, options, {
    provider: textOption(`${name}.provider`, options.provider),
    headers: [...new Set(rules.map(({ header }) => header))],
    requestIdHeader:
      options.requestIdHeader && headerName(`${name}.requestIdHeader`, options.requestIdHeader),
    map(read) {
      for (const { header, equals, atLeast, atMost, ruleIdsHeader, label } of rules) {
        const value = read(header)
        if (!value || equals?.includes(value.toLowerCase()) === false) continue
        const score =
          atLeast === undefined && atMost === undefined ? undefined : (scoreOf(value) ?? Number.NaN)
        if (score !== undefined && !(score >= (atLeast ?? score) && score <= (atMost ?? score)))
          continue
        return {
          ...label,
          score,
          ruleIds: ruleIdsHeader ? splitList(read(ruleIdsHeader)) : [header],
        }
      }
      return undefined
    },
  })
}

export function headerMapping(options: HeaderMappingOptions): Signal {
  objectOption('headerMapping', options, [
    'trustedPeers',
    'secret',
    'provider',
    'rules',
    'requestIdHeader',
  ])
  return mappingSignal('headerMapping', options, '')
}

/** Reads the custom headers that your AWS WAF rules insert. AWS puts `x-amzn-waf-` before their names. */
export function awsWaf(options: Trust & Pick<HeaderMappingOptions, 'rules'>): Signal {
  objectOption('awsWaf', options, ['trustedPeers', 'secret', 'rules'])
  return mappingSignal(
    'awsWaf',
    { ...options, provider: 'aws-waf', requestIdHeader: 'x-amzn-trace-id' },
    'x-amzn-waf-',
  )
}
