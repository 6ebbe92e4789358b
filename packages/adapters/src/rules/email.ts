// Flags an email address in the body that is invalid, disposable, or of a domain that takes no mail.

import { resolveMx } from 'node:dns/promises'
import { domainToASCII } from 'node:url'
import type { Clock } from '@tracehound/core'
import {
  integerOption,
  systemClock,
  systemCode,
  textOption,
  typeOption,
  withDeadline,
} from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { defineRule, fieldOf, loadPeer, type RuleOptions } from './rule.js'

const MAX_CACHED_DOMAINS = 10_000
const MAX_OPEN_LOOKUPS = 100
const CACHE_MS = 3_600_000
const ADDRESS = /^[^\s@"(),:;<>[\\\]]{1,64}@([^\s@]{1,253})$/
const DOMAIN = /^(?:(?!-)[a-z0-9-]{1,63}(?<!-)\.)+[a-z][a-z0-9-]{1,62}$/

export interface EmailOptions extends RuleOptions {
  /** Default `email`. A body without it passes. */
  field?: string
  /** Default true. */
  disposable?: boolean
  mx?: boolean
  resolveMx?(domain: string): Promise<readonly { exchange: string }[]>
  /** A lookup that takes longer, or fails, lets the request pass. Default 500. */
  timeoutMs?: number
}

export function email(options: EmailOptions = {}): Signal {
  for (const flag of ['disposable', 'mx'] as const)
    typeOption(`email.${flag}`, options[flag], 'boolean')
  typeOption('email.resolveMx', options.resolveMx, 'function')
  const field = textOption('email.field', options.field ?? 'email')
  const timeoutMs = integerOption('email.timeoutMs', options.timeoutMs, 500, 1, 60_000)
  // Only its list is used: its own syntax check refuses international domains.
  const disposable =
    options.disposable === false
      ? undefined
      : loadPeer<{ blacklist(): Set<string> }>('email', 'mailchecker').blacklist()
  const cache = new Map<string, { until: number; takesMail: Promise<boolean> }>()
  let clock: Clock = systemClock
  let open = 0

  async function lookUp(domain: string): Promise<boolean> {
    open++
    try {
      // RFC 7505: a lone empty exchange says that the domain takes no mail.
      return (await (options.resolveMx ?? resolveMx)(domain)).some(
        ({ exchange }) => exchange !== '' && exchange !== '.',
      )
    } catch (error) {
      if (systemCode(error) === 'ENOTFOUND' || systemCode(error) === 'ENODATA') return false
      cache.delete(domain)
      throw error
    } finally {
      open--
    }
  }

  function takesMail(domain: string): Promise<boolean> {
    let known = cache.get(domain)
    if (known === undefined || known.until <= clock.now()) {
      if (open === MAX_OPEN_LOOKUPS) throw Object.assign(new Error(), { code: 'TOO_MANY_LOOKUPS' })
      if (cache.size === MAX_CACHED_DOMAINS) cache.clear()
      known = { until: clock.now() + CACHE_MS, takesMail: lookUp(domain) }
      cache.set(domain, known)
    }
    return withDeadline(known.takesMail, timeoutMs, () =>
      Object.assign(new Error(), { code: 'ETIMEOUT' }),
    )
  }

  return defineRule(options, {
    kind: 'email',
    known: ['field', 'disposable', 'mx', 'resolveMx', 'timeoutMs'],
    category: 'spam',
    severity: 'low',
    needsBody: true,
    start(host) {
      clock = host.clock
    },
    test({ body }) {
      const value = fieldOf(body, field)
      if (value === undefined || value === null || value === '') return false
      const domain = domainToASCII(
        (typeof value === 'string' && ADDRESS.exec(value.trim())?.[1]) || '',
      )
      if (!DOMAIN.test(domain)) return { email: 'invalid' }
      if (domain.split('.').some((_, at, labels) => disposable?.has(labels.slice(at).join('.'))))
        return { email: 'disposable' }
      return options.mx === true && takesMail(domain).then((takes) => !takes && { email: 'no MX' })
    },
  })
}
