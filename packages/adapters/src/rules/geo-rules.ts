// Rules and rate limits by the country and the network of the client's address.

import type { RateLimitOptions } from '@tracehound/core'
import { badOption, choiceOption, objectOption, textListOption } from '@tracehound/core/adapter'
import type { TieredLimit } from '../http/options.js'
import type { Signal } from '../http/signal.js'
import { FACT_SOURCE_OPTIONS, type FactSources, factFinder } from './address-facts.js'
import { defineRule, type Match, type RuleOptions } from './rule.js'

const COUNTRY_CODE = /^[A-Z]{2}$/
/** The kinds of network that `network` can flag. Each is both an option and an address fact. */
const NETWORK_KINDS = ['hosting', 'vpn', 'proxy'] as const

/** The options of `country`. Give either `allow` or `deny`, and a `database` or a `lookup`. */
export interface CountryOptions extends RuleOptions, FactSources {
  /** Two-letter codes of the only countries that are not flagged. Without it, `deny` is needed. */
  allow?: readonly string[]
  /** Two-letter codes of the countries that are flagged. Without it, `allow` is needed. */
  deny?: readonly string[]
  /** What to do with an address whose country is not known. Default: `pass`. */
  unknown?: 'pass' | 'flag'
}

/**
 * Flags requests by the country of the client's address.
 * By default a match has the category `access` and the severity `low`.
 *
 * @example
 * ```ts
 * import { country } from 'tracehound/rules'
 *
 * // With an MMDB file, give `database: 'countries.mmdb'` in place of `lookup`.
 * const countries = new Map([['192.0.2.1', 'NL']])
 * export const beneluxOnly = country({
 *   allow: ['BE', 'NL', 'LU'],
 *   lookup: (ip) => ({ country: countries.get(ip) }),
 * })
 * ```
 */
export function country(options: CountryOptions): Signal {
  const hasAllow = options.allow !== undefined
  const hasDeny = options.deny !== undefined
  if (hasAllow === hasDeny) throw badOption('country: one of allow and deny', 'given')

  const listName = options.allow ? 'country.allow' : 'country.deny'
  const listed = new Set(countryCodes(listName, options.allow ?? options.deny))
  const onUnknown = choiceOption('country.unknown', options.unknown, ['pass', 'flag'], 'pass')
  const factsOf = factFinder('country', options)

  function isFlagged(code: string | undefined): boolean {
    if (code === undefined) return onUnknown === 'flag'
    return hasDeny ? listed.has(code) : !listed.has(code)
  }

  return defineRule(options, {
    kind: 'country',
    optionNames: [...FACT_SOURCE_OPTIONS, 'allow', 'deny', 'unknown'],
    category: 'access',
    severity: 'low',
    test({ ip }) {
      const code = factsOf(ip).country
      return isFlagged(code) ? { country: code ?? 'unknown' } : false
    },
  })
}

/** The options of `network`. Give at least one thing to flag, and a `database` or a `lookup`. */
export interface NetworkOptions extends RuleOptions, FactSources {
  /** The numbers of the autonomous systems to flag. Without it, none is flagged by its number. */
  asns?: readonly number[]
  /** Whether to flag the addresses of hosting providers. Default: false. */
  hosting?: boolean
  /** Whether to flag the addresses of VPN services. Default: false. */
  vpn?: boolean
  /** Whether to flag public and residential proxies, and Tor exit nodes. Default: false. */
  proxy?: boolean
}

/**
 * Flags requests by the network that the client's address belongs to.
 * By default a match has the category `access` and the severity `low`.
 */
export function network(options: NetworkOptions): Signal {
  const { asns = [] } = options
  if (!Array.isArray(asns) || !asns.every(Number.isInteger)) {
    throw badOption('network.asns', 'a list of whole numbers')
  }

  const flaggedAsns = new Set<number>(asns)
  const flaggedKinds = NETWORK_KINDS.filter((kind) => options[kind] === true)
  if (flaggedAsns.size === 0 && flaggedKinds.length === 0) {
    throw badOption('network: asns, hosting, vpn or proxy', 'given')
  }
  const factsOf = factFinder('network', options)

  return defineRule(options, {
    kind: 'network',
    optionNames: [...FACT_SOURCE_OPTIONS, 'asns', ...NETWORK_KINDS],
    category: 'access',
    severity: 'low',
    test({ ip }): Match {
      const facts = factsOf(ip)
      const { asn } = facts
      if (asn !== undefined && flaggedAsns.has(asn)) return { asn }

      const matchedKind = flaggedKinds.find((kind) => facts[kind])
      return matchedKind === undefined ? false : { [matchedKind]: true }
    },
  })
}

/**
 * Makes a value for an adapter's or a route's `rateLimit` that depends on the client's country.
 * It is not a rule, and flags nothing. It needs a `database` or a `lookup`.
 *
 * @example
 * ```ts
 * import { countryLimits } from 'tracehound/rules'
 *
 * const countries = new Map([['192.0.2.1', 'US']])
 * export const rateLimit = countryLimits({
 *   limits: { US: { maxRequests: 50 } },
 *   lookup: (ip) => ({ country: countries.get(ip) }),
 * })
 * ```
 */
export function countryLimits(
  options: FactSources & {
    /**
     * The limit for each country, by its two-letter code. Clients in other countries keep the
     * limit that would otherwise apply.
     */
    limits: Readonly<Record<string, RateLimitOptions>>
  },
): TieredLimit {
  objectOption('countryLimits', options, [...FACT_SOURCE_OPTIONS, 'limits'])
  const { limits } = options
  const givenCodes = limits ? Object.keys(limits) : limits
  const codes = countryCodes('the keys of countryLimits.limits', givenCodes)
  const factsOf = factFinder('countryLimits', options)

  const tiers = Object.values(limits).map((limit, position) => [codes[position], limit])
  return {
    tiers: Object.fromEntries(tiers),
    tierOf: ({ ip }) => factsOf(ip).country,
  }
}

/** Checks a list of country codes, and returns them in upper case. */
function countryCodes(optionName: string, list: unknown): string[] {
  const codes = textListOption(optionName, list).map((code) => code.toUpperCase())
  const areValid = codes.every((code) => COUNTRY_CODE.test(code))
  if (!areValid) throw badOption(optionName, 'two-letter country codes')
  return codes
}
