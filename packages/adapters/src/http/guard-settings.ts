// Checks the options that hold for a whole adapter, and fills in their defaults.

import {
  durationOption,
  integerOption,
  objectOption,
  type Services,
  servicesOf,
  textListOption,
  typeOption,
} from '@tracehound/core/adapter'
import type { BodyBudget } from './body-collector.js'
import { type ProxyTrust, proxyTrust } from './client-address.js'
import { DEFAULT_REDACTED } from './message.js'
import { ADAPTER_OPTIONS, type AdapterOptions } from './options.js'

const DEFAULT_SIGNAL_TIMEOUT_MS = 1000
const DEFAULT_BODY_TIMEOUT_MS = 3000
const DEFAULT_MAX_BUFFERED_BYTES = 32_000_000

/** What is the same for every request of an adapter. What a route can change is in its policy. */
export interface GuardSettings<Native, Reply> {
  readonly services: Services
  /** The options as given, for their switches and callbacks. */
  readonly options: AdapterOptions<Native, Reply>
  /** Undefined without `trustProxy`. */
  readonly trust: ProxyTrust | undefined
  /** Lower-case names of the headers to redact. Signals add their secret headers to it. */
  readonly redacted: Set<string>
  readonly signalTimeoutMs: number
  readonly budget: BodyBudget
}

/** Throws for the first option that is not valid. */
export function guardSettings<Native, Reply>(
  options: AdapterOptions<Native, Reply>,
): GuardSettings<Native, Reply> {
  objectOption('', options, ADAPTER_OPTIONS)
  for (const name of ['emitTraceIdHeader', 'emitSignatureInResponse'] as const) {
    typeOption(name, options[name], 'boolean')
  }
  for (const name of ['resolveSourceIp', 'extractScent', 'onIntercept'] as const) {
    typeOption(name, options[name], 'function')
  }

  const services = servicesOf(options.agent)
  const trust = proxyTrust(options)
  const redactHeaders = textListOption('redactHeaders', options.redactHeaders, DEFAULT_REDACTED)

  return {
    services,
    options,
    trust,
    redacted: new Set(redactHeaders.map((name) => name.toLowerCase())),
    signalTimeoutMs: durationOption(
      'signalTimeoutMs',
      options.signalTimeoutMs,
      DEFAULT_SIGNAL_TIMEOUT_MS,
    ),
    budget: bodyBudget(services, options),
  }
}

function bodyBudget(
  services: Services,
  { maxBufferedBytes, bodyTimeoutMs }: Pick<AdapterOptions, 'maxBufferedBytes' | 'bodyTimeoutMs'>,
): BodyBudget {
  return {
    usedBytes: 0,
    maxBytes: integerOption('maxBufferedBytes', maxBufferedBytes, {
      fallback: DEFAULT_MAX_BUFFERED_BYTES,
    }),
    timeoutMs: durationOption('bodyTimeoutMs', bodyTimeoutMs, DEFAULT_BODY_TIMEOUT_MS),
    waiting: new Set(),
    onCut(cause) {
      const help = 'Bodies of flagged requests that were cut short.'
      services.metrics.counter('bodies_cut', help, ['cause', cause]).value++
    },
  }
}
