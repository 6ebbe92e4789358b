// A route's options, checked and merged with those above it.

import {
  badOption,
  choiceOption,
  integerOption,
  type Limiter,
  objectOption,
  payloadSizeOption,
  typeOption,
} from '@tracehound/core/adapter'
import type { RouteOptions } from './options.js'
import { type Mounting, mountSignal, type Signal, type SignalRequest } from './signal.js'

export interface Policy<Native> extends RouteOptions<Native> {
  signals: readonly Signal<Native>[]
  maxPayloadSize: number
  limiterFor(request: SignalRequest<Native>): Limiter | undefined
}

type Mount = Omit<Mounting, 'afterParser'> & { canParse: boolean }

function limiterChooser<Native>(
  { host }: Mount,
  name: string,
  { rateLimit }: RouteOptions<Native>,
  above: Policy<Native>,
): Policy<Native>['limiterFor'] {
  if (rateLimit === undefined) return above.limiterFor
  if (rateLimit === false) return () => undefined
  if (rateLimit?.constructor !== Object || !('tiers' in rateLimit)) {
    const limiter = host.createLimiter(`${name}rateLimit`, rateLimit as never)
    return () => limiter
  }
  if (typeof rateLimit.tierOf !== 'function')
    throw badOption(`${name}rateLimit.tierOf`, 'a function', rateLimit.tierOf)
  const tiers = new Map(
    Object.entries(rateLimit.tiers).map(([tier, limits]) => [
      tier,
      host.createLimiter(`${name}rateLimit.tiers.${tier}`, limits),
    ]),
  )
  return (request) => tiers.get(rateLimit.tierOf(request) ?? '') ?? above.limiterFor(request)
}

/** `name` prefixes the options in errors, and tells limiters apart in a shared store. */
export function policyOf<Native>(
  mount: Mount,
  name: string,
  options: RouteOptions<Native>,
  above: Policy<Native>,
): Policy<Native> {
  for (const flag of [
    'skip',
    'rateLimitHeaders',
    'blockIgnored',
    'failClosed',
    'afterParser',
  ] as const)
    typeOption(name + flag, options[flag], 'boolean')
  typeOption(`${name}rateLimitKey`, options.rateLimitKey, 'function')
  if (typeof options.rateLimitCost !== 'function')
    integerOption(`${name}rateLimitCost`, options.rateLimitCost, 1, 0)
  choiceOption(`${name}mode`, options.mode, ['enforce', 'observe'], 'enforce')
  objectOption(`${name}responses`, options.responses ?? {}, [
    'rate_limited',
    'payload_too_large',
    'ignored',
    'quarantined',
    'error',
  ])
  const { signals = above.signals, afterParser = above.afterParser === true } = options
  if (!Array.isArray(signals) || signals.some((signal) => typeof signal !== 'function'))
    throw badOption(`${name}signals`, 'a list of functions')
  if (afterParser && !mount.canParse)
    throw badOption(`${name}afterParser`, 'left out: this adapter has no parsed body')
  for (const signal of signals) mountSignal(signal, { ...mount, afterParser })
  return {
    ...above,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    signals,
    responses: { ...above.responses, ...options.responses },
    maxPayloadSize: payloadSizeOption(
      `${name}maxPayloadSize`,
      options.maxPayloadSize,
      above.maxPayloadSize,
    ),
    limiterFor: limiterChooser(mount, name, options, above),
  }
}
