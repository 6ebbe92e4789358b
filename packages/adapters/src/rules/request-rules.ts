// Rules over the shape of a request: traps, and things that it must have.

import { badOption, integerOption, textListOption, typeOption } from '@tracehound/core/adapter'
import { pathMatcher, pathOf } from '../http/paths.js'
import { headerOf, type Signal, type SignalRequest } from '../http/signal.js'
import { defineRule, fieldOf, type Match, type RuleOptions } from './rule.js'

/** `fields` are form fields that people never see, and so never fill. */
export function honeypot(
  options: RuleOptions & { paths?: readonly string[]; fields?: readonly string[] },
): Signal {
  if (options?.paths === undefined && options?.fields === undefined)
    throw badOption('honeypot: paths or fields', 'given')
  const paths = pathMatcher('honeypot.paths', textListOption('honeypot.paths', options.paths, []))
  const fields = textListOption('honeypot.fields', options.fields, [])
  return defineRule(options, {
    kind: 'honeypot',
    known: ['paths', 'fields'],
    category: 'honeypot',
    severity: 'high',
    needsBody: fields.length > 0,
    test(request): Match {
      if (paths.test(pathOf(request.url))) return { trap: 'path' }
      const field = fields.find((name) => (fieldOf(request.body, name) ?? '') !== '')
      return field !== undefined && { trap: 'field', field }
    },
  })
}

export interface Requirements {
  https?: boolean
  headers?: readonly string[]
  /** Schemes, such as Bearer. */
  authorization?: readonly string[]
  /** Host names, or `*.example.com`. The Referer, else the Origin, must be of one. */
  referrers?: readonly string[]
  /** For requests that have a body. */
  contentTypes?: readonly string[]
  /** The most that Content-Length may declare. `true` takes the route's `maxPayloadSize`. */
  maxSize?: number | true
}

export function requires(options: RuleOptions & Requirements): Signal {
  const checks: [missing: string, holds: (request: SignalRequest) => boolean][] = []
  const list = (name: 'headers' | 'authorization' | 'referrers' | 'contentTypes'): string[] =>
    textListOption(`requires.${name}`, options?.[name], []).map((item) => item.toLowerCase())
  const [schemes, referrers, types] = [
    list('authorization'),
    list('referrers'),
    list('contentTypes'),
  ]
  const firstWord = ({ headers }: SignalRequest, name: string): string =>
    /^[^ ;]*/.exec(headerOf(headers, name) ?? '')?.[0].toLowerCase() ?? ''
  const declared = ({ headers }: SignalRequest): number => Number(headers['content-length'] ?? 0)
  typeOption('requires.https', options?.https, 'boolean')
  if (options?.https) checks.push(['https', (request) => request.secure])
  for (const name of list('headers'))
    checks.push([`header ${name}`, ({ headers }) => Boolean(headerOf(headers, name))])
  if (schemes.length > 0)
    checks.push([
      'authorization',
      (request) => schemes.includes(firstWord(request, 'authorization')),
    ])
  if (types.length > 0)
    checks.push([
      'content type',
      (request) =>
        (declared(request) === 0 && request.headers['transfer-encoding'] === undefined) ||
        types.includes(firstWord(request, 'content-type')),
    ])
  if (referrers.length > 0) {
    checks.push([
      'referrer',
      ({ headers }) => {
        const url = headerOf(headers, 'referer') ?? headerOf(headers, 'origin') ?? ''
        const host = URL.canParse(url) ? new URL(url).hostname : ''
        return referrers.some((allowed) =>
          allowed.startsWith('*.') ? host.endsWith(allowed.slice(1)) : host === allowed,
        )
      },
    ])
  }
  if (options?.maxSize !== undefined) {
    const most =
      options.maxSize === true
        ? undefined
        : integerOption('requires.maxSize', options.maxSize, undefined, 0)
    checks.push(['size', (request) => declared(request) <= (most ?? request.maxPayloadSize)])
  }
  if (checks.length === 0) throw badOption('requires', 'given at least one requirement')
  return defineRule(options, {
    kind: 'requires',
    known: ['https', 'headers', 'authorization', 'referrers', 'contentTypes', 'maxSize'],
    category: 'policy',
    severity: 'low',
    test(request) {
      for (const [unmet, holds] of checks) if (!holds(request)) return { unmet }
      return false
    },
  })
}
