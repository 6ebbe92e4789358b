// Rules over the User-Agent header.

import { badOption, typeOption } from '@tracehound/core/adapter'
import { headerOf, type Signal, type SignalRequest } from '../http/signal.js'
import { loadPeer } from './load-peer.js'
import { defineRule, type RuleOptions } from './rule.js'

/** Patterns see only this much of the header, so a client cannot make them slow with a long one. */
const MAX_USER_AGENT_CHARACTERS = 512
const REGEXP_SYNTAX = /[.*+?^${}()|[\]\\]/g

/**
 * What to look for in the first 512 characters of a User-Agent header. A string matches anywhere,
 * in any letter case. A regular expression is used as it is.
 */
export type Pattern = string | RegExp

/**
 * Flags clients whose User-Agent says that they are automated. It needs the package `isbot`.
 * By default a match has the category `bot` and the severity `low`.
 */
export function bot(
  options: RuleOptions & {
    /**
     * Bots that are not flagged, such as `'Googlebot'`. Any client can claim such a name, and the
     * claim is not checked. Without it, every bot is flagged.
     */
    allow?: readonly Pattern[]
  } = {},
): Signal {
  const { isbot } = loadPeer<{ isbot(userAgent: string): boolean }>('bot', 'isbot')
  const isAllowed = patternMatcher('bot.allow', options.allow)

  return defineRule(options, {
    kind: 'bot',
    optionNames: ['allow'],
    category: 'bot',
    severity: 'low',
    test(request) {
      const header = userAgentOf(request)
      const isFlagged = isbot(header) && !isAllowed(header)
      return isFlagged ? {} : false
    },
  })
}

/**
 * Flags requests by their User-Agent header. It needs `deny`, `missing` or both.
 * By default a match has the category `bot` and the severity `medium`.
 *
 * @example
 * ```ts
 * import { userAgent } from 'tracehound/rules'
 *
 * export const scripts = userAgent({ deny: ['python-requests', /^curl\//], missing: true })
 * ```
 */
export function userAgent(
  options: RuleOptions & {
    /** User agents that are flagged. Without it, only a missing header is flagged. */
    deny?: readonly Pattern[]
    /** User agents that are not flagged, even if `deny` matches. Without it, none is excepted. */
    allow?: readonly Pattern[]
    /** Whether to flag a request whose User-Agent is missing or empty. Default: false. */
    missing?: boolean
  },
): Signal {
  typeOption('userAgent.missing', options?.missing, 'boolean')
  const flagsMissing = options?.missing === true
  if (options?.deny === undefined && !flagsMissing) {
    throw badOption('userAgent: deny or missing', 'given')
  }
  const isDenied = patternMatcher('userAgent.deny', options.deny)
  const isAllowed = patternMatcher('userAgent.allow', options.allow)

  function isFlagged(header: string): boolean {
    if (header === '') return flagsMissing
    return isDenied(header) && !isAllowed(header)
  }

  return defineRule(options, {
    kind: 'userAgent',
    optionNames: ['deny', 'allow', 'missing'],
    category: 'bot',
    severity: 'medium',
    test: (request) => (isFlagged(userAgentOf(request)) ? {} : false),
  })
}

function userAgentOf({ headers }: SignalRequest): string {
  return headerOf(headers, 'user-agent')?.slice(0, MAX_USER_AGENT_CHARACTERS) ?? ''
}

/** Checks an option's patterns, and returns a function that says whether any of them matches. */
function patternMatcher(
  optionName: string,
  patterns: readonly Pattern[] = [],
): (text: string) => boolean {
  if (!Array.isArray(patterns) || !patterns.every(isPattern)) {
    throw badOption(optionName, 'a list of strings and regular expressions')
  }

  const expressions = patterns.filter((pattern) => pattern instanceof RegExp)
  const words = patterns.filter((pattern) => typeof pattern === 'string')
  if (words.length > 0) expressions.unshift(anyWordExpression(words))

  // Unlike `test`, `search` keeps no position between calls in an expression with the `g` flag.
  return (text) => expressions.some((expression) => text.search(expression) >= 0)
}

/** The empty string is refused, because it would match every client. */
function isPattern(value: unknown): boolean {
  if (typeof value === 'string') return value !== ''
  return value instanceof RegExp
}

/** One expression for all the words, so that a header is scanned once however many there are. */
function anyWordExpression(words: string[]): RegExp {
  const escaped = words.map((word) => word.replace(REGEXP_SYNTAX, '\\$&'))
  return new RegExp(escaped.join('|'), 'i')
}
