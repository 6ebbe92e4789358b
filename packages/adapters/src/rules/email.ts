// The rule that checks an email address in a request's body.

import { resolveMx } from 'node:dns/promises'
import { domainToASCII } from 'node:url'
import { integerOption, textOption, typeOption } from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { bodyField } from './body-field.js'
import { loadPeer } from './load-peer.js'
import { MxCache } from './mx-cache.js'
import { defineRule, type Match, type RuleOptions } from './rule.js'

const DEFAULT_TIMEOUT_MS = 500
const MAX_TIMEOUT_MS = 60_000

/** An unquoted local part, an `@` and a domain, each within the length that SMTP allows. */
const EMAIL_ADDRESS = /^[^\s@"(),:;<>[\\\]]{1,64}@([^\s@]{1,253})$/
/** Two or more labels in ASCII, of which the last starts with a letter. */
const DOMAIN_NAME = /^(?:(?!-)[a-z0-9-]{1,63}(?<!-)\.)+[a-z][a-z0-9-]{1,62}$/

/** The options of `email`. */
export interface EmailOptions extends RuleOptions {
  /**
   * The body's field that has the address. A request passes if the field is missing or empty.
   * Default: `email`.
   */
  field?: string
  /**
   * Whether to flag addresses at services for throwaway mail. This needs the package `mailchecker`.
   * Default: true.
   */
  disposable?: boolean
  /**
   * Whether to flag an address whose domain has no MX record in the DNS. Answers are cached for an
   * hour. Default: false.
   */
  mx?: boolean
  /** Looks up a domain's MX records, for `mx`. Default: `resolveMx` of `node:dns/promises`. */
  resolveMx?(domain: string): Promise<
    readonly {
      /** The name of a mail server. An empty name, or `.`, says that there is none. */
      exchange: string
    }[]
  >
  /**
   * How long to wait for an MX lookup, up to 60,000. If it takes longer or fails, the request
   * passes. Default: 500.
   */
  timeoutMs?: number
}

/**
 * Flags a request whose body has an email address that is invalid or disposable, or, with `mx`,
 * whose domain takes no mail. It reads the parsed body, so mount it with `afterParser: true`.
 * By default a match has the category `spam` and the severity `low`.
 */
export function email(options: EmailOptions = {}): Signal {
  typeOption('email.disposable', options.disposable, 'boolean')
  typeOption('email.mx', options.mx, 'boolean')
  typeOption('email.resolveMx', options.resolveMx, 'function')
  const field = textOption('email.field', options.field ?? 'email')
  const timeoutMs = integerOption('email.timeoutMs', options.timeoutMs, {
    fallback: DEFAULT_TIMEOUT_MS,
    max: MAX_TIMEOUT_MS,
  })
  const disposableDomains = options.disposable === false ? undefined : loadDisposableDomains()
  const mxCache = options.mx ? new MxCache(options.resolveMx ?? resolveMx, timeoutMs) : undefined

  return defineRule(options, {
    kind: 'email',
    optionNames: ['field', 'disposable', 'mx', 'resolveMx', 'timeoutMs'],
    category: 'spam',
    severity: 'low',
    needsBody: true,
    start(services) {
      if (mxCache) mxCache.clock = services.clock
    },
    test({ body }): Match | Promise<Match> {
      const value = bodyField(body, field)
      if (value === undefined || value === null || value === '') return false

      const domain = domainOf(value)
      if (domain === undefined) return { email: 'invalid' }
      if (disposableDomains && isUnderAny(domain, disposableDomains)) return { email: 'disposable' }
      if (mxCache === undefined) return false
      return mxCache.takesMail(domain).then((takesMail) => (takesMail ? false : { email: 'no MX' }))
    },
  })
}

/** Only mailchecker's list is used, because its own syntax check refuses international domains. */
function loadDisposableDomains(): Set<string> {
  return loadPeer<{ blacklist(): Set<string> }>('email', 'mailchecker').blacklist()
}

/** The address's domain, in ASCII and lower case. Undefined if the value is no valid address. */
function domainOf(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined
  const written = EMAIL_ADDRESS.exec(value.trim())?.[1]
  if (written === undefined) return undefined

  const domain = domainToASCII(written)
  return DOMAIN_NAME.test(domain) ? domain : undefined
}

/** Whether the domain, or any domain that it lies under, is in the set. */
function isUnderAny(domain: string, domains: Set<string>): boolean {
  const labels = domain.split('.')
  return labels.some((_, first) => domains.has(labels.slice(first).join('.')))
}
