// What all rules share: a name, a label, a dry run and counters.

import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { Category, Severity } from '@tracehound/core'
import {
  badOption,
  type Counter,
  kindOf,
  objectOption,
  type Services,
  TracehoundError,
  typeOption,
} from '@tracehound/core/adapter'
import type { Facts } from '@tracehound/core/format'
import {
  isThenable,
  type Mounting,
  type Signal,
  type SignalRequest,
  type Verdict,
  withMount,
} from '../http/signal.js'
import { checkLabel, type Label } from '../signals/source.js'

export interface RuleOptions {
  /** For `ruleIds` and the metrics. Default: the rule's kind. */
  name?: string
  category?: Category
  severity?: Severity
  /** Counts and announces matches, and flags nothing. */
  dryRun?: boolean
}

/** False, or what matched, for the evidence's provenance. */
export type Match = false | Facts

export interface RuleSpec extends Label {
  kind: string
  /** The rule's own options. */
  known: readonly string[]
  needsBody?: boolean
  /** Called once, with the instance of the first adapter that takes the rule. */
  start?(host: Services, name: string): void
  test(request: SignalRequest): Match | Promise<Match>
}

export function defineRule(options: RuleOptions, spec: RuleSpec): Signal {
  const { kind, test } = spec
  objectOption(kind, options, [...spec.known, 'name', 'category', 'severity', 'dryRun'])
  typeOption(`${kind}.dryRun`, options.dryRun, 'boolean')
  const { name = kind, dryRun = false } = options
  if (!/^[\w.:-]{1,64}$/.test(name))
    throw badOption(`${kind}.name`, 'up to 64 letters, digits, dots, colons, dashes or underscores')
  const label = checkLabel(kind, options, spec)
  let mounted: { host: Services; matches: Counter; errors: Counter } | undefined

  const verdictOf = (match: Match, request: SignalRequest): Verdict => {
    if (match === false) return undefined
    if (mounted) {
      mounted.matches.value++
      mounted.host.events.emit('rule.matched', {
        rule: name,
        dryRun,
        ip: mounted.host.events.address(request.ip),
      })
    }
    return dryRun
      ? undefined
      : {
          ...label,
          provider: 'rules',
          ruleIds: [name],
          provenance: { mapping: `${kind}/1`, ...match },
        }
  }
  const failed = (error: unknown): undefined => {
    if (mounted === undefined) throw error
    mounted.errors.value++
    mounted.host.faults.note('rule_errors', `rule ${name} threw ${kindOf(error)}`)
    return undefined
  }
  const signal: Signal = (request) => {
    try {
      const match = test(request)
      return isThenable(match)
        ? match.then((settled) => verdictOf(settled, request), failed)
        : verdictOf(match, request)
    } catch (error) {
      return failed(error)
    }
  }
  return withMount(signal, ({ host, afterParser }: Mounting) => {
    if (spec.needsBody && !afterParser)
      throw new TracehoundError(
        'invalid_option',
        `rule ${name} reads the parsed body, and there is none here: mount it after the body parser, with afterParser: true`,
      )
    if (mounted?.host === host) return
    const counter = (metric: string, help: string): Counter =>
      host.metrics.counter(metric, help, ['rule', name])
    mounted = {
      host,
      matches: dryRun
        ? counter('rule_dry_runs', 'Matches of rules in a dry run.')
        : counter('rule_matches', 'Matches, by rule.'),
      errors: counter('rule_errors', 'Errors, by rule.'),
    }
    spec.start?.(host, name)
  })
}

export function loadPeer<T>(kind: string, name: string): T {
  try {
    // A bundler that writes CommonJS leaves import.meta empty.
    return createRequire(import.meta.url ?? join(process.cwd(), 'index.js'))(name)
  } catch (cause) {
    throw new TracehoundError(
      'invalid_option',
      `the ${kind} rule needs the package ${name}: npm install ${name}`,
      {
        cause,
      },
    )
  }
}

export function fieldOf(body: unknown, name: string): unknown {
  return typeof body === 'object' && body !== null && Object.hasOwn(body, name)
    ? (body as Record<string, unknown>)[name]
    : undefined
}
