// The rule that flags requests by an expression in the Common Expression Language (CEL).

import type * as Cel from '@marcbachmann/cel-js'
import { canonicalAddress, TracehoundError, textOption } from '@tracehound/core/adapter'
import { pathOf, rawPathOf } from '../http/paths.js'
import { headerOf, type Signal, type SignalRequest } from '../http/signal.js'
import {
  type AddressFacts,
  FACT_SOURCE_OPTIONS,
  type FactSources,
  factFinder,
} from './address-facts.js'
import { loadPeer } from './load-peer.js'
import { defineRule, type RuleOptions } from './rule.js'

// The variables that an expression can use, with their CEL types. `variablesOf` gives the values.
const REQUEST_VARIABLES = {
  method: 'string',
  path: 'string',
  query: 'string',
  ip: 'string',
  userAgent: 'string',
  secure: 'bool',
  size: 'int',
  headers: 'map<string, string>',
}
const ADDRESS_VARIABLES = {
  country: 'string',
  asn: 'int',
  hosting: 'bool',
  vpn: 'bool',
  proxy: 'bool',
}

type Variables = Record<string, unknown>

/**
 * Flags requests for which an expression in the Common Expression Language (CEL) is true. It needs
 * the package `@marcbachmann/cel-js`. The expression is checked when the rule is made.
 * By default a match has the category `policy` and the severity `medium`.
 */
export function filter(
  options: RuleOptions &
    FactSources & {
      /**
       * The condition, such as `method == "POST" && path.startsWith("/admin")`.
       *
       * It can use `method`, `path`, `query`, `ip`, `userAgent`, `secure`, `size` (the declared
       * Content-Length) and `headers`. Reading a header that is missing is an error, so test
       * `"name" in headers` first. With a `database` or a `lookup` it can also use `country`,
       * `asn`, `hosting`, `vpn` and `proxy`, which are empty, 0 or false where they are not known.
       */
      expression: string
    },
): Signal {
  const expression = textOption('filter.expression', options?.expression)
  const hasFactSource = options.database !== undefined || options.lookup !== undefined
  const factsOf = hasFactSource ? factFinder('filter', options) : undefined
  const types = hasFactSource ? { ...REQUEST_VARIABLES, ...ADDRESS_VARIABLES } : REQUEST_VARIABLES
  const evaluate = compile(expression, types)

  return defineRule(options, {
    kind: 'filter',
    optionNames: [...FACT_SOURCE_OPTIONS, 'expression'],
    category: 'policy',
    severity: 'medium',
    test(request) {
      const facts = factsOf?.(request.ip) ?? {}
      const isTrue = evaluate(variablesOf(request, facts)) === true
      return isTrue ? { expression } : false
    },
  })
}

/** Throws unless the expression is valid with these variables, and gives true or false. */
function compile(
  expression: string,
  variableTypes: Record<string, string>,
): (variables: Variables) => unknown {
  const { Environment } = loadPeer<typeof Cel>('filter', '@marcbachmann/cel-js')
  const environment = new Environment()
  for (const [name, type] of Object.entries(variableTypes)) environment.registerVariable(name, type)

  const { valid, type, error } = environment.check(expression)
  if (!valid || type !== 'bool') {
    const problem = error?.message ?? `it gives ${type}`
    throw new TracehoundError(
      'invalid_option',
      `filter.expression must be a CEL expression that gives true or false: ${problem}`,
    )
  }
  return environment.parse(expression)
}

/** CEL's `int` is a BigInt in JavaScript. */
function variablesOf(request: SignalRequest, facts: AddressFacts): Variables {
  const { method, url, ip, headers, secure } = request
  const { country = '', asn = 0, hosting = false, vpn = false, proxy = false } = facts
  const declaredBytes = Math.floor(Number(headers['content-length'])) || 0
  const queryStart = rawPathOf(url).length + 1

  return {
    method,
    secure,
    path: pathOf(url),
    query: url.slice(queryStart),
    ip: canonicalAddress(ip),
    userAgent: headerOf(headers, 'user-agent') ?? '',
    size: BigInt(declaredBytes),
    headers: new Map(Object.keys(headers).map((name) => [name, headerOf(headers, name) ?? ''])),
    country,
    asn: BigInt(asn),
    hosting,
    vpn,
    proxy,
  }
}
