// Rules over the User-Agent header.

import { badOption, typeOption } from '@tracehound/core/adapter'
import { headerOf, type Signal, type SignalRequest } from '../http/signal.js'
import { defineRule, loadPeer, type RuleOptions } from './rule.js'

/** Patterns see only this much, which bounds their time. */
const MAX_AGENT_CHARACTERS = 512

/** A string matches anywhere, in any case. */
export type Pattern = string | RegExp

const agentOf = ({ headers }: SignalRequest): string =>
  headerOf(headers, 'user-agent')?.slice(0, MAX_AGENT_CHARACTERS) ?? ''

function matcherOf(name: string, patterns: readonly Pattern[] = []): (text: string) => boolean {
  if (
    !Array.isArray(patterns) ||
    !patterns.every(
      (pattern) => pattern instanceof RegExp || (typeof pattern === 'string' && pattern !== ''),
    )
  )
    throw badOption(name, 'a list of strings and regular expressions')
  const words = patterns
    .filter((pattern) => typeof pattern === 'string')
    .map((word) => word.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'))
  const expressions = [
    ...(words.length > 0 ? [new RegExp(words.join('|'), 'i')] : []),
    ...patterns.filter((pattern) => pattern instanceof RegExp),
  ]
  return (text) => expressions.some((expression) => text.search(expression) >= 0)
}

/** Clients that say they are automated. An allowed name is the client's own claim. */
export function bot(options: RuleOptions & { allow?: readonly Pattern[] } = {}): Signal {
  const { isbot } = loadPeer<{ isbot(agent: string): boolean }>('bot', 'isbot')
  const isAllowed = matcherOf('bot.allow', options.allow)
  return defineRule(options, {
    kind: 'bot',
    known: ['allow'],
    category: 'bot',
    severity: 'low',
    test: (request) => isbot(agentOf(request)) && !isAllowed(agentOf(request)) && {},
  })
}

export function userAgent(
  options: RuleOptions & {
    deny?: readonly Pattern[]
    allow?: readonly Pattern[]
    missing?: boolean
  },
): Signal {
  typeOption('userAgent.missing', options?.missing, 'boolean')
  if (options?.deny === undefined && !options?.missing)
    throw badOption('userAgent: deny or missing', 'given')
  const isDenied = matcherOf('userAgent.deny', options.deny)
  const isAllowed = matcherOf('userAgent.allow', options.allow)
  return defineRule(options, {
    kind: 'userAgent',
    known: ['deny', 'allow', 'missing'],
    category: 'bot',
    severity: 'medium',
    test(request) {
      const agent = agentOf(request)
      return (agent === '' ? options.missing === true : isDenied(agent) && !isAllowed(agent)) && {}
    },
  })
}
