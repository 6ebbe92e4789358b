// Flags requests for which an expression in the Common Expression Language is true.

import type * as Cel from '@marcbachmann/cel-js'
import { canonicalAddress, TracehoundError, textOption } from '@tracehound/core/adapter'
import { pathOf, rawPathOf } from '../http/paths.js'
import { headerOf, type Signal } from '../http/signal.js'
import { FACT_SOURCES, type FactSources, factFinder } from './address-facts.js'
import { defineRule, loadPeer, type RuleOptions } from './rule.js'

const REQUEST = {
  method: 'string',
  path: 'string',
  query: 'string',
  ip: 'string',
  userAgent: 'string',
  secure: 'bool',
  size: 'int',
  headers: 'map<string, string>',
}
const ADDRESS = { country: 'string', asn: 'int', hosting: 'bool', vpn: 'bool', proxy: 'bool' }

/** The address facts exist only with a `database` or `lookup`. */
export function filter(options: RuleOptions & FactSources & { expression: string }): Signal {
  const expression = textOption('filter.expression', options?.expression)
  const factsOf =
    options.database === undefined && options.lookup === undefined
      ? undefined
      : factFinder('filter', options)
  const environment = new (loadPeer<typeof Cel>('filter', '@marcbachmann/cel-js').Environment)()
  for (const [name, type] of Object.entries({ ...REQUEST, ...(factsOf && ADDRESS) }))
    environment.registerVariable(name, type)
  const { valid, type, error } = environment.check(expression)
  if (!valid || type !== 'bool')
    throw new TracehoundError(
      'invalid_option',
      `filter.expression must be a CEL expression that gives true or false: ${error?.message ?? `it gives ${type}`}`,
    )
  const evaluate = environment.parse(expression)
  return defineRule(options, {
    kind: 'filter',
    known: [...FACT_SOURCES, 'expression'],
    category: 'policy',
    severity: 'medium',
    test({ method, url, ip, headers, secure }) {
      const {
        country = '',
        asn = 0,
        hosting = false,
        vpn = false,
        proxy = false,
      } = factsOf?.(ip) ?? {}
      const request = {
        method,
        secure,
        path: pathOf(url),
        query: url.slice(rawPathOf(url).length + 1),
        ip: canonicalAddress(ip),
        userAgent: headerOf(headers, 'user-agent') ?? '',
        size: BigInt(Math.floor(Number(headers['content-length'])) || 0),
        headers: new Map(Object.keys(headers).map((name) => [name, headerOf(headers, name) ?? ''])),
      }
      return (
        evaluate({ ...request, country, asn: BigInt(asn), hosting, vpn, proxy }) === true && {
          expression,
        }
      )
    },
  })
}
