// Checks a route's options and merges them with those that it inherits.

import type { RateLimitOptions } from '@tracehound/core'
import {
  badOption,
  choiceOption,
  integerOption,
  type Limiter,
  objectOption,
  payloadSizeOption,
  type Services,
  typeOption,
} from '@tracehound/core/adapter'
import type { AnswerStatus, RouteOptions, TieredLimit } from './options.js'
import { mountSignal, type Signal, type SignalRequest } from './signal.js'

/** The options in force for a request: the route's, else the adapter's, else the instance's. */
export interface Policy<Native> extends RouteOptions<Native> {
  signals: readonly Signal<Native>[]
  maxPayloadSize: number
  /** Returns undefined if no limit applies. It throws if the application's `tierOf` does. */
  limiterFor(request: SignalRequest<Native>): Limiter | undefined
}

/** What a policy needs from the guard that makes it. */
export interface PolicyContext {
  services: Services
  /** Whether the framework can have parsed the body before the adapter runs. */
  canParse: boolean
  /** Keeps a header's value out of all the guard's evidence. */
  redact(header: string): void
}

const BOOLEAN_OPTIONS = [
  'skip',
  'rateLimitHeaders',
  'blockIgnored',
  'failClosed',
  'afterParser',
] as const

const ANSWER_STATUSES: readonly AnswerStatus[] = [
  'rate_limited',
  'payload_too_large',
  'ignored',
  'quarantined',
  'error',
]

/** What an adapter inherits from the instance. */
export function instancePolicy<Native>(services: Services): Policy<Native> {
  return {
    signals: [],
    maxPayloadSize: services.maxPayloadSize,
    limiterFor: () => services.limiter,
  }
}

/**
 * Checks `options`, mounts their signals and lays them over `inherited`. `prefix` goes before the
 * options' names in errors, and tells limiters apart in a shared store.
 */
export function policyOf<Native>(
  { services, canParse, redact }: PolicyContext,
  prefix: string,
  options: RouteOptions<Native>,
  inherited: Policy<Native>,
): Policy<Native> {
  checkSimpleOptions(prefix, options)

  const { signals = inherited.signals, afterParser = inherited.afterParser === true } = options
  if (!Array.isArray(signals) || signals.some((signal) => typeof signal !== 'function')) {
    throw badOption(`${prefix}signals`, 'a list of functions')
  }
  if (afterParser && !canParse) {
    throw badOption(`${prefix}afterParser`, 'left out: this adapter has no parsed body')
  }
  for (const signal of signals) {
    mountSignal(signal, { services, afterParser, redact })
  }

  // An option that is set to undefined must not replace the inherited value.
  const given = Object.entries(options).filter(([, value]) => value !== undefined)
  return {
    ...inherited,
    ...Object.fromEntries(given),
    signals,
    responses: { ...inherited.responses, ...options.responses },
    maxPayloadSize: payloadSizeOption(
      `${prefix}maxPayloadSize`,
      options.maxPayloadSize,
      inherited.maxPayloadSize,
    ),
    limiterFor: limiterChooser(services, `${prefix}rateLimit`, options.rateLimit, inherited),
  }
}

/** Checks the options whose validity depends on nothing that is inherited. */
function checkSimpleOptions<Native>(prefix: string, options: RouteOptions<Native>): void {
  for (const name of BOOLEAN_OPTIONS) typeOption(prefix + name, options[name], 'boolean')
  typeOption(`${prefix}rateLimitKey`, options.rateLimitKey, 'function')
  if (typeof options.rateLimitCost !== 'function') {
    integerOption(`${prefix}rateLimitCost`, options.rateLimitCost, { fallback: 1, min: 0 })
  }
  choiceOption(`${prefix}mode`, options.mode, ['enforce', 'observe'], 'enforce')
  objectOption(`${prefix}responses`, options.responses ?? {}, ANSWER_STATUSES)
}

/** Creates the limiters of a `rateLimit` option, and returns the function that picks one. */
function limiterChooser<Native>(
  services: Services,
  name: string,
  rateLimit: RouteOptions<Native>['rateLimit'],
  inherited: Policy<Native>,
): Policy<Native>['limiterFor'] {
  if (rateLimit === undefined) return inherited.limiterFor
  if (rateLimit === false) return () => undefined
  if (!isTiered(rateLimit)) {
    const limiter = services.createLimiter(name, rateLimit)
    return () => limiter
  }

  if (typeof rateLimit.tierOf !== 'function') {
    throw badOption(`${name}.tierOf`, 'a function', rateLimit.tierOf)
  }
  const limiters = new Map<string, Limiter>()
  for (const [tier, limits] of Object.entries(rateLimit.tiers)) {
    limiters.set(tier, services.createLimiter(`${name}.tiers.${tier}`, limits))
  }
  return (request) => limiters.get(rateLimit.tierOf(request) ?? '') ?? inherited.limiterFor(request)
}

/** The value is not checked yet, and `in` would throw on null, a number or a string. */
function isTiered<Native>(
  rateLimit: RateLimitOptions | TieredLimit<Native>,
): rateLimit is TieredLimit<Native> {
  return rateLimit?.constructor === Object && 'tiers' in rateLimit
}
