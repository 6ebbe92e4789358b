// Rules and limits by country and network.

import type { RateLimitOptions } from '@tracehound/core'
import { badOption, choiceOption, objectOption, textListOption } from '@tracehound/core/adapter'
import type { TieredLimit } from '../http/options.js'
import type { Signal } from '../http/signal.js'
import { FACT_SOURCES, type FactSources, factFinder } from './address-facts.js'
import { defineRule, type RuleOptions } from './rule.js'

function countryCodes(name: string, list: unknown): string[] {
  const codes = textListOption(name, list).map((code) => code.toUpperCase())
  if (!codes.every((code) => /^[A-Z]{2}$/.test(code)))
    throw badOption(name, 'two-letter country codes')
  return codes
}

export interface CountryOptions extends RuleOptions, FactSources {
  allow?: readonly string[]
  deny?: readonly string[]
  /** For an address of no known country. Default `pass`. */
  unknown?: 'pass' | 'flag'
}

export function country(options: CountryOptions): Signal {
  if ((options.allow === undefined) === (options.deny === undefined))
    throw badOption('country: one of allow and deny', 'given')
  const listed = new Set(
    countryCodes(options.allow ? 'country.allow' : 'country.deny', options.allow ?? options.deny),
  )
  const flagsUnknown =
    choiceOption('country.unknown', options.unknown, ['pass', 'flag'], 'pass') === 'flag'
  const factsOf = factFinder('country', options)
  return defineRule(options, {
    kind: 'country',
    known: [...FACT_SOURCES, 'allow', 'deny', 'unknown'],
    category: 'access',
    severity: 'low',
    test({ ip }) {
      const code = factsOf(ip).country
      return (
        (code === undefined ? flagsUnknown : listed.has(code) === (options.deny !== undefined)) && {
          country: code ?? 'unknown',
        }
      )
    },
  })
}

export interface NetworkOptions extends RuleOptions, FactSources {
  asns?: readonly number[]
  hosting?: boolean
  vpn?: boolean
  proxy?: boolean
}

export function network(options: NetworkOptions): Signal {
  const { asns = [] } = options
  if (!Array.isArray(asns) || !asns.every(Number.isInteger))
    throw badOption('network.asns', 'a list of whole numbers')
  const listed = new Set<number | undefined>(asns)
  const flags = (['hosting', 'vpn', 'proxy'] as const).filter((flag) => options[flag] === true)
  if (listed.size + flags.length === 0)
    throw badOption('network: asns, hosting, vpn or proxy', 'given')
  const factsOf = factFinder('network', options)
  return defineRule(options, {
    kind: 'network',
    known: [...FACT_SOURCES, 'asns', 'hosting', 'vpn', 'proxy'],
    category: 'access',
    severity: 'low',
    test({ ip }) {
      const facts = factsOf(ip)
      const flag = flags.find((each) => facts[each])
      return listed.has(facts.asn)
        ? { asn: facts.asn as number }
        : flag !== undefined && { [flag]: true }
    },
  })
}

/** For an adapter's `rateLimit`. Other countries keep the limit that would otherwise apply. */
export function countryLimits(
  options: FactSources & { limits: Readonly<Record<string, RateLimitOptions>> },
): TieredLimit {
  objectOption('countryLimits', options, [...FACT_SOURCES, 'limits'])
  const codes = countryCodes(
    'the keys of countryLimits.limits',
    options.limits && Object.keys(options.limits),
  )
  const factsOf = factFinder('countryLimits', options)
  return {
    tiers: Object.fromEntries(Object.values(options.limits).map((limit, at) => [codes[at], limit])),
    tierOf: ({ ip }) => factsOf(ip).country,
  }
}
