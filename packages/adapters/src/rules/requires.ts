// The rule that flags a request for lacking something that it must have.

import { badOption, integerOption, textListOption, typeOption } from '@tracehound/core/adapter'
import { headerOf, type Signal, type SignalRequest } from '../http/signal.js'
import { defineRule, type RuleOptions } from './rule.js'

/** A header's value up to its first parameter: `Bearer` or `application/json`, for example. */
const FIRST_WORD = /^[^ ;]*/

/** What `requires` can demand of a request. Names and values match in any letter case. */
export interface Requirements {
  /** Whether the client must use HTTPS, as far as the trusted proxies say. Default: false. */
  https?: boolean
  /** The names of headers that must all be there, and not be empty. Without it, none is needed. */
  headers?: readonly string[]
  /**
   * Schemes such as `Bearer`, one of which the Authorization header must have. The credentials
   * themselves are not checked. Without it, the header is not needed.
   */
  authorization?: readonly string[]
  /**
   * Host names such as `example.com`, or `*.example.com` for its subdomains. The Referer header,
   * or the Origin header if there is no Referer, must name one. Without it, neither is needed.
   */
  referrers?: readonly string[]
  /**
   * Media types such as `application/json`, one of which a request with a body must have.
   * Without it, any type passes.
   */
  contentTypes?: readonly string[]
  /**
   * The most bytes that Content-Length may declare, or `true` for the route's `maxPayloadSize`.
   * A body that declares no length is not measured. Without it, any size passes.
   */
  maxSize?: number | true
}

/** One requirement, ready to be checked. */
interface Requirement {
  /** Goes into the provenance of a request that fails the check. */
  name: string
  isMet(request: SignalRequest): boolean
}

/**
 * Flags a request that fails any of the given requirements. It needs at least one.
 * By default a match has the category `policy` and the severity `low`.
 *
 * @example
 * ```ts
 * import { requires } from 'tracehound/rules'
 *
 * export const apiContract = requires({
 *   https: true,
 *   authorization: ['Bearer'],
 *   contentTypes: ['application/json'],
 * })
 * ```
 */
export function requires(options: RuleOptions & Requirements): Signal {
  const checks = requirementsOf(options ?? {})
  if (checks.length === 0) throw badOption('requires', 'given at least one requirement')

  return defineRule(options, {
    kind: 'requires',
    optionNames: ['https', 'headers', 'authorization', 'referrers', 'contentTypes', 'maxSize'],
    category: 'policy',
    severity: 'low',
    test(request) {
      for (const check of checks) {
        if (!check.isMet(request)) return { unmet: check.name }
      }
      return false
    },
  })
}

/** The checks in the order in which they run. A match names the first that fails. */
function requirementsOf(requirements: Requirements): Requirement[] {
  const schemes = lowerCaseList('requires.authorization', requirements.authorization)
  const referrers = lowerCaseList('requires.referrers', requirements.referrers)
  const contentTypes = lowerCaseList('requires.contentTypes', requirements.contentTypes)
  typeOption('requires.https', requirements.https, 'boolean')
  const headerNames = lowerCaseList('requires.headers', requirements.headers)

  const checks: Requirement[] = []
  if (requirements.https) checks.push({ name: 'https', isMet: (request) => request.secure })
  for (const name of headerNames) checks.push(headerCheck(name))
  if (schemes.length > 0) checks.push(authorizationCheck(schemes))
  if (contentTypes.length > 0) checks.push(contentTypeCheck(contentTypes))
  if (referrers.length > 0) checks.push(referrerCheck(referrers))
  if (requirements.maxSize !== undefined) checks.push(sizeCheck(requirements.maxSize))
  return checks
}

function headerCheck(header: string): Requirement {
  return { name: `header ${header}`, isMet: ({ headers }) => Boolean(headerOf(headers, header)) }
}

function authorizationCheck(schemes: string[]): Requirement {
  return {
    name: 'authorization',
    isMet: (request) => schemes.includes(firstWordOf(request, 'authorization')),
  }
}

function contentTypeCheck(contentTypes: string[]): Requirement {
  return {
    name: 'content type',
    isMet(request) {
      const isStreamed = request.headers['transfer-encoding'] !== undefined
      const hasBody = isStreamed || declaredBytesOf(request) !== 0
      return !hasBody || contentTypes.includes(firstWordOf(request, 'content-type'))
    },
  }
}

function referrerCheck(patterns: string[]): Requirement {
  return {
    name: 'referrer',
    isMet({ headers }) {
      const url = headerOf(headers, 'referer') ?? headerOf(headers, 'origin') ?? ''
      const hostname = URL.canParse(url) ? new URL(url).hostname : ''
      return patterns.some((pattern) => matchesHostname(pattern, hostname))
    },
  }
}

function sizeCheck(maxSize: number | true): Requirement {
  if (maxSize === true) {
    return { name: 'size', isMet: (request) => declaredBytesOf(request) <= request.maxPayloadSize }
  }

  const maxBytes = integerOption('requires.maxSize', maxSize, { min: 0 })
  return { name: 'size', isMet: (request) => declaredBytesOf(request) <= maxBytes }
}

function matchesHostname(pattern: string, hostname: string): boolean {
  // The dot stays in the suffix, so that `*.example.com` does not match `badexample.com`.
  if (pattern.startsWith('*.')) return hostname.endsWith(pattern.slice(1))
  return hostname === pattern
}

function firstWordOf({ headers }: SignalRequest, header: string): string {
  const value = headerOf(headers, header) ?? ''
  return FIRST_WORD.exec(value)?.[0].toLowerCase() ?? ''
}

function declaredBytesOf({ headers }: SignalRequest): number {
  return Number(headers['content-length'] ?? 0)
}

function lowerCaseList(optionName: string, list: unknown): string[] {
  return textListOption(optionName, list, []).map((item) => item.toLowerCase())
}
