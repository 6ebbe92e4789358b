// Joins rules into one signal.

import {
  AddressSet,
  badOption,
  objectOption,
  textListOption,
  typeOption,
} from '@tracehound/core/adapter'
import { pathMatcher, pathOf, rawPathOf } from '../http/paths.js'
import { runSignals } from '../http/run-signals.js'
import {
  type Mounting,
  mountSignal,
  type Signal,
  type SignalRequest,
  withMount,
} from '../http/signal.js'

/** Just under the adapter's default for a whole signal, so that the rules after a slow one still get their turn. */
const RULE_TIMEOUT_MS = 900

export interface RulesOptions {
  /** Requests that no rule sees. */
  exempt?: {
    ips?: readonly string[]
    paths?: readonly string[]
    when?(request: SignalRequest): boolean
  }
}

/** The first rule that matches gives the threat. */
export function rules(list: readonly Signal[], options: RulesOptions = {}): Signal {
  if (!Array.isArray(list) || list.some((rule) => typeof rule !== 'function'))
    throw badOption('rules', 'given a list of rules')
  objectOption('rules', options, ['exempt'])
  const { exempt = {} } = options
  objectOption('rules.exempt', exempt, ['ips', 'paths', 'when'])
  typeOption('rules.exempt.when', exempt.when, 'function')
  const ips = new AddressSet('rules.exempt.ips', exempt.ips ?? [])
  const paths =
    exempt.paths &&
    pathMatcher('rules.exempt.paths', textListOption('rules.exempt.paths', exempt.paths))
  let mounting: Mounting | undefined
  const signal: Signal = (request) => {
    if (mounting === undefined) throw badOption('rules', "put in an adapter's signals")
    if (
      ips.has(request.ip) ||
      (paths?.test(rawPathOf(request.url)) && paths.test(pathOf(request.url))) ||
      exempt.when?.(request)
    )
      return undefined
    return runSignals(mounting.host, list, request, RULE_TIMEOUT_MS)
  }
  return withMount(signal, (given) => {
    mounting = given
    for (const rule of list) mountSignal(rule, given)
  })
}
