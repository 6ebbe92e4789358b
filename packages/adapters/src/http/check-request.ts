// The steps of checking one request: find the client, count it, ask the signals, call the agent.
//
// Every request of the application runs through here, so a clean one is checked without a promise
// unless a signal returns one.

import type { InterceptResult, Threat } from '@tracehound/core'
import { tryCallback } from './callbacks.js'
import { capture, scentOf } from './capture.js'
import type { Check } from './check.js'
import { UNKNOWN_ADDRESS } from './client-address.js'
import { markFlagged } from './earlier-result.js'
import type { Exchange } from './exchange.js'
import type { GuardSettings } from './guard-settings.js'
import type { Policy } from './policy.js'
import { applyRateLimit } from './rate-limit.js'
import { planResponse, type ResponsePlan } from './response-plan.js'
import { runSignals } from './run-signals.js'
import { RequestView } from './signal-request.js'

const UNTRUSTED_PROXY_WARNING =
  'requests carry forwarded headers and no proxy is trusted, ' +
  'so all clients behind it share one rate limit; set trustProxy'

/** Checks a request under a policy. The guard catches whatever this throws or rejects with. */
export function checkRequest<Native, Reply>(
  settings: GuardSettings<Native, Reply>,
  exchange: Exchange<Native, Reply>,
  policy: Policy<Native>,
): ResponsePlan | Promise<ResponsePlan> {
  const { services, signalTimeoutMs } = settings
  const { extractScent } = settings.options
  const extracted = extractScent
    ? tryCallback(services, 'extractScent', () => extractScent(exchange.native))
    : undefined

  const client = extracted?.source?.ip ?? findClient(settings, exchange)
  const ip = client ?? UNKNOWN_ADDRESS
  const request = new RequestView(exchange, ip, policy.maxPayloadSize, settings)
  const check: Check<Native, Reply> = {
    exchange,
    policy,
    ip,
    extracted,
    limiter: undefined,
    decision: null,
  }
  applyRateLimit(services, check, request, client)

  // The signals are asked even if the limit refused the request, so that a flagged one is recorded.
  const threat = extracted?.threat ?? runSignals(services, policy.signals, request, signalTimeoutMs)
  if (threat instanceof Promise) {
    return threat.then((settled) => intercept(settings, check, settled))
  }
  return intercept(settings, check, threat)
}

/** The client's address, or undefined if there is no socket and nothing else gives one. */
function findClient<Native, Reply>(
  { services, options, trust }: GuardSettings<Native, Reply>,
  exchange: Exchange<Native, Reply>,
): string | undefined {
  const { resolveSourceIp } = options
  if (resolveSourceIp) {
    const address = tryCallback(services, 'resolveSourceIp', () => resolveSourceIp(exchange.native))
    if (typeof address === 'string' && address !== '') return address
  }

  const { peer, headers } = exchange
  const isForwarded = headers['x-forwarded-for'] !== undefined || headers.forwarded !== undefined
  if (!isForwarded) return peer

  const forwarded = trust?.clientOf(peer ?? UNKNOWN_ADDRESS, headers) ?? exchange.forwardedClient()
  if (forwarded === undefined && peer !== undefined) {
    services.warnOnce('untrusted_proxy', UNTRUSTED_PROXY_WARNING)
  }
  if (forwarded === UNKNOWN_ADDRESS) return peer
  return forwarded ?? peer
}

/** Hands the request to the agent, after collecting its body if that is to be the evidence. */
function intercept<Native, Reply>(
  settings: GuardSettings<Native, Reply>,
  check: Check<Native, Reply>,
  threat: Threat | undefined,
): ResponsePlan | Promise<ResponsePlan> {
  const { services } = settings
  const { exchange, policy, ip, decision } = check
  const { maxPayloadSize } = policy

  if (threat === undefined) {
    // The agent only counts a scent without a threat, so no id is made and no clock is read.
    const result = services.intercept(
      { id: '', timestamp: 0, source: { ip } },
      { decision, maxPayloadSize },
    )
    return planResponse(settings, check, result, undefined)
  }

  const scent = scentOf(settings, check, threat)
  const isRateLimited = decision?.allowed === false
  // In observe mode the request reaches the application, so it needs no allowance to be kept.
  const keepOverLimit =
    isRateLimited && (policy.mode === 'observe' || services.keepAllowance.take(ip, threat.severity))
  const interceptOptions = { decision, maxPayloadSize, keepOverLimit }
  const respond = (result: InterceptResult): ResponsePlan | Promise<ResponsePlan> => {
    markFlagged(result)
    return planResponse(settings, check, result, scent.id)
  }

  const isOnlyCounted = isRateLimited && !keepOverLimit
  const hasOwnEvidence = scent.payload !== undefined || scent.ingressBytes !== undefined
  // The body would not be kept, so it is not waited for.
  if (isOnlyCounted || hasOwnEvidence) return respond(services.intercept(scent, interceptOptions))

  return capture(settings, exchange, scent, interceptOptions).then(respond)
}
