// Joins rules into one signal.

import {
  AddressSet,
  badOption,
  objectOption,
  type Services,
  textListOption,
  typeOption,
} from '@tracehound/core/adapter'
import { pathMatcher, pathOf, rawPathOf } from '../http/paths.js'
import { runSignals } from '../http/run-signals.js'
import { mountSignal, type Signal, type SignalRequest, withMount } from '../http/signal.js'

/**
 * This is just under the 1,000 ms that an adapter gives a whole signal by default, so that the
 * rules after a slow one still get their turn.
 */
const RULE_TIMEOUT_MS = 900

/** The options of `rules`. */
export interface RulesOptions {
  /**
   * Requests that none of the rules sees. A request is exempt if it meets any one of these.
   * Without it, the rules see every request.
   */
  exempt?: {
    /** The addresses and CIDR ranges of exempt clients. Without it, no address is exempt. */
    ips?: readonly string[]
    /**
     * Exempt paths, such as `/health`, `/users/:id` or `/assets/*`. A path must match both as it
     * was sent and with its escapes and dot segments resolved. Without it, no path is exempt.
     */
    paths?: readonly string[]
    /** Returns true for a request that is exempt. Without it, only `ips` and `paths` count. */
    when?(request: SignalRequest): boolean
  }
}

/**
 * Joins rules into one signal, for an adapter's or a route's `signals`. They are asked in order,
 * and the first that matches gives the threat. One that fails, or takes more than 900 ms, is
 * counted and passed over.
 *
 * @example
 * ```ts
 * import { createTracehound } from 'tracehound'
 * import { tracehound } from 'tracehound/fetch'
 * import { honeypot, ipList, presets, rules } from 'tracehound/rules'
 *
 * const signal = rules(
 *   [ipList({ deny: ['198.51.100.0/24'] }), honeypot({ paths: ['/old-admin'] }), presets.api()],
 *   { exempt: { paths: ['/health'] } },
 * )
 *
 * const th = createTracehound()
 * const guard = tracehound({ agent: th.agent, signals: [signal] })
 * const handle = guard((_request: Request) => new Response('Hello'))
 *
 * const response = await handle(new Request('https://shop.example/old-admin'))
 * console.log(response.status) // 403
 * th.shutdown()
 * ```
 */
export function rules(list: readonly Signal[], options: RulesOptions = {}): Signal {
  const isListOfRules = Array.isArray(list) && list.every((rule) => typeof rule === 'function')
  if (!isListOfRules) throw badOption('rules', 'given a list of rules')
  objectOption('rules', options, ['exempt'])
  const isExempt = exemptionTest(options.exempt)
  let services: Services | undefined

  const signal: Signal = (request) => {
    if (services === undefined) throw badOption('rules', "put in an adapter's signals")
    if (isExempt(request)) return undefined
    return runSignals(services, list, request, RULE_TIMEOUT_MS)
  }

  return withMount(signal, (mounting) => {
    services = mounting.services
    for (const rule of list) mountSignal(rule, mounting)
  })
}

/** Checks the `exempt` option, and returns a function that says whether a request is exempt. */
function exemptionTest(exempt: RulesOptions['exempt'] = {}): (request: SignalRequest) => boolean {
  objectOption('rules.exempt', exempt, ['ips', 'paths', 'when'])
  typeOption('rules.exempt.when', exempt.when, 'function')
  const ips = new AddressSet('rules.exempt.ips', exempt.ips ?? [])
  const paths = exempt.paths
    ? pathMatcher('rules.exempt.paths', textListOption('rules.exempt.paths', exempt.paths))
    : undefined

  // Routers differ on whether they resolve a path such as `/assets/../admin`. Both spellings must
  // match, or a client could reach another route under an exempt one's name.
  function hasExemptPath(url: string): boolean {
    if (paths === undefined) return false
    return paths.test(rawPathOf(url)) && paths.test(pathOf(url))
  }

  return (request) => {
    if (ips.has(request.ip) || hasExemptPath(request.url)) return true
    return Boolean(exempt.when?.(request))
  }
}
