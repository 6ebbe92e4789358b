// Makes a signal from a rule's test, and adds what all rules share: a name, a category and a
// severity, a dry run, and counters.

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
import { checkLabel, type Label } from '../signals/header-detector.js'

const COMMON_OPTION_NAMES = ['name', 'category', 'severity', 'dryRun']
const RULE_NAME = /^[\w.:-]{1,64}$/
/** Goes into each match's provenance. Raise it when a rule describes its matches differently. */
const MAPPING_VERSION = 1

/** The options that every rule takes. */
export interface RuleOptions {
  /**
   * Names the rule in a threat's `ruleIds`, in events and in metrics. It has up to 64 letters,
   * digits, dots, colons, dashes or underscores. Default: the rule's function name, as in `ipList`.
   */
  name?: string
  /** The category of the threats that the rule reports. Default: as each rule states. */
  category?: Category
  /** The severity of the threats that the rule reports. Default: as each rule states. */
  severity?: Severity
  /**
   * Tries the rule out: a match is counted and announced as a `rule.matched` event, but the request
   * is not flagged. Default: false.
   */
  dryRun?: boolean
}

/** What a rule's test returns: false, or facts about the match for the evidence's provenance. */
export type Match = false | Facts

/** One kind of rule. Its category and severity are the defaults for the options of those names. */
export interface RuleSpec extends Label {
  /** The name of the function that makes the rule. */
  kind: string
  /** The options that the rule takes besides `RuleOptions`. Any other is refused. */
  optionNames: readonly string[]
  /** Whether the rule reads the parsed body, and so must be mounted after a body parser. */
  needsBody?: boolean
  /** Called when an adapter takes the rule, unless the last one to do so had the same instance. */
  start?(services: Services, name: string): void
  /** Judges a request. If it throws or rejects, the error is counted and the request passes. */
  test(request: SignalRequest): Match | Promise<Match>
}

/** Where a rule reports, once an adapter has taken it. */
interface Reporting {
  services: Services
  matches: Counter
  errors: Counter
}

/** Checks the options that all rules share, and returns the rule as a signal. */
export function defineRule(options: RuleOptions, spec: RuleSpec): Signal {
  const rule = new Rule(options, spec)
  const signal: Signal = (request) => rule.judge(request)
  return withMount(signal, (mounting) => rule.mount(mounting))
}

class Rule {
  private readonly spec: RuleSpec
  private readonly name: string
  private readonly dryRun: boolean
  private readonly label: Label
  private reporting: Reporting | undefined

  constructor(options: RuleOptions, spec: RuleSpec) {
    const { kind } = spec
    objectOption(kind, options, [...spec.optionNames, ...COMMON_OPTION_NAMES])
    typeOption(`${kind}.dryRun`, options.dryRun, 'boolean')

    const { name = kind, dryRun = false } = options
    if (!RULE_NAME.test(name)) {
      const expected = 'up to 64 letters, digits, dots, colons, dashes or underscores'
      throw badOption(`${kind}.name`, expected)
    }

    this.spec = spec
    this.name = name
    this.dryRun = dryRun
    this.label = checkLabel(kind, options, spec)
  }

  mount({ services, afterParser }: Mounting): void {
    if (this.spec.needsBody && !afterParser) {
      throw new TracehoundError(
        'invalid_option',
        `rule ${this.name} reads the parsed body, and there is none here: ` +
          'mount it after the body parser, with afterParser: true',
      )
    }

    // Several routes of one instance can share a rule, and must share its counts too.
    if (this.reporting?.services === services) return

    const counter = (metric: string, help: string): Counter =>
      services.metrics.counter(metric, help, ['rule', this.name])
    const matches = this.dryRun
      ? counter('rule_dry_runs', 'Matches of rules in a dry run.')
      : counter('rule_matches', 'Matches, by rule.')
    const errors = counter('rule_errors', 'Errors, by rule.')
    this.reporting = { services, matches, errors }

    this.spec.start?.(services, this.name)
  }

  /** Stays synchronous if the test is. */
  judge(request: SignalRequest): Verdict | Promise<Verdict> {
    try {
      const match = this.spec.test(request)
      if (isThenable(match)) return this.verdictLater(match, request)
      return this.verdictOf(match, request)
    } catch (error) {
      return this.reportError(error)
    }
  }

  private verdictLater(match: Promise<Match>, request: SignalRequest): Promise<Verdict> {
    return match.then(
      (settled) => this.verdictOf(settled, request),
      (error) => this.reportError(error),
    )
  }

  private verdictOf(match: Match, request: SignalRequest): Verdict {
    if (match === false) return undefined

    this.reportMatch(request)
    if (this.dryRun) return undefined
    return {
      ...this.label,
      provider: 'rules',
      ruleIds: [this.name],
      provenance: { mapping: `${this.spec.kind}/${MAPPING_VERSION}`, ...match },
    }
  }

  private reportMatch(request: SignalRequest): void {
    if (this.reporting === undefined) return

    const { services, matches } = this.reporting
    matches.value++
    const ip = services.events.address(request.ip)
    services.events.emit('rule.matched', { rule: this.name, dryRun: this.dryRun, ip })
  }

  /** A rule that no adapter has taken has nowhere to report to, so its caller gets the error. */
  private reportError(error: unknown): undefined {
    if (this.reporting === undefined) throw error

    const { services, errors } = this.reporting
    errors.value++
    services.faults.note('rule_errors', `rule ${this.name} threw ${kindOf(error)}`)
    return undefined
  }
}
