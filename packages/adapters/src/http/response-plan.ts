// Turns the agent's result into what an adapter is to do: set headers, and answer or pass on.

import type { InterceptResult } from '@tracehound/core'
import { kindOf, type Services, TracehoundError } from '@tracehound/core/adapter'
import {
  type Answer,
  answerOf,
  blocks,
  limitHeaders,
  type NotCleanResult,
  retryAfterHeader,
} from './answer.js'
import { noteAdapterError, tryCallback } from './callbacks.js'
import type { Check } from './check.js'
import type { GuardSettings } from './guard-settings.js'
import type { Policy } from './policy.js'
import { isThenable } from './signal.js'

/** What an adapter is to do with a request that its guard has checked. */
export interface ResponsePlan {
  /** Undefined on a route that is skipped. */
  result: InterceptResult | undefined
  /** Set on the response, whether the adapter or the application writes it. */
  headers: Record<string, string> | undefined
  /** Undefined if the request goes on to the application. */
  answer: Answer | undefined
  /** What `onIntercept` returned. In Hono and Fetch, a `Response` here is sent. */
  returned?: unknown
}

/** The plan for every request on a route that is skipped. */
export const SKIPPED: ResponsePlan = { result: undefined, headers: undefined, answer: undefined }

/** Shared by all clean requests that get no headers, so that they allocate no plan. */
const PASSED: ResponsePlan = {
  result: Object.freeze({ status: 'clean' }),
  headers: undefined,
  answer: undefined,
}

/** Visible ASCII. An id from `extractScent` can hold anything, and a bad header value throws. */
const HEADER_SAFE_ID = /^[!-~]{1,128}$/

/** The plan for a result. `traceId` is undefined if the request was not flagged. */
export function planResponse<Native, Reply>(
  settings: GuardSettings<Native, Reply>,
  check: Check<Native, Reply>,
  result: InterceptResult,
  traceId: string | undefined,
): ResponsePlan | Promise<ResponsePlan> {
  const { policy, limiter, decision } = check
  let headers: ResponsePlan['headers']
  if (policy.rateLimitHeaders && limiter && decision) {
    headers = limitHeaders(limiter, decision, settings.services.clock.now())
  }

  if (result.status === 'clean') {
    return headers === undefined ? PASSED : { result, headers, answer: undefined }
  }

  const sendsTraceId = settings.options.emitTraceIdHeader && wasKept(result)
  if (sendsTraceId && traceId && HEADER_SAFE_ID.test(traceId)) {
    headers = { ...headers, 'x-tracehound-trace-id': traceId }
  }

  let answer: Answer | undefined
  if (blocks(result, policy)) {
    answer = answerFor(settings, policy, result)
    if (result.status === 'rate_limited') {
      headers = { ...headers, 'retry-after': retryAfterHeader(result.retryAfter) }
    }
  }

  return callOnIntercept(settings, check, result, { result, headers, answer })
}

/** The plan for a request whose check threw. It passes, unless the policy has `failClosed`. */
export function planAfterFailure<Native>(
  services: Services,
  policy: Policy<Native>,
  cause: unknown,
): ResponsePlan {
  noteAdapterError(services, 'the adapter', cause)

  const result: InterceptResult = {
    status: 'error',
    error: new TracehoundError('internal', `the adapter threw ${kindOf(cause)}`),
  }
  const answer = blocks(result, policy) ? answerOf(result) : undefined
  return { result, headers: undefined, answer }
}

/** Whether the request became a capture or a sighting, so that its trace id can be looked up. */
function wasKept(result: InterceptResult): boolean {
  if (result.status === 'rate_limited') return result.traceId !== undefined
  if (result.status === 'ignored') return result.reason === 'duplicate'
  return result.status === 'quarantined' || result.status === 'payload_too_large'
}

function answerFor<Native, Reply>(
  { services, options }: GuardSettings<Native, Reply>,
  policy: Policy<Native>,
  result: NotCleanResult,
): Answer {
  const configured = policy.responses?.[result.status]
  const customBody =
    typeof configured === 'function'
      ? tryCallback(services, 'a response function', () => configured(result))
      : configured
  return answerOf(result, { customBody, withSignature: options.emitSignatureInResponse === true })
}

/** Adds to the plan what `onIntercept` returns, and waits for it if that is a promise. */
function callOnIntercept<Native, Reply>(
  { services, options }: GuardSettings<Native, Reply>,
  { exchange }: Check<Native, Reply>,
  result: InterceptResult,
  plan: ResponsePlan,
): ResponsePlan | Promise<ResponsePlan> {
  const { onIntercept } = options
  if (!onIntercept) return plan

  plan.returned = tryCallback(services, 'onIntercept', () =>
    onIntercept(result, exchange.native, exchange.reply),
  )
  // Fastify's reply has a `then` too, which waits for the response, so it must not be awaited.
  const isPending = isThenable(plan.returned) && plan.returned !== exchange.reply
  if (!isPending) return plan

  return Promise.resolve(plan.returned).then(
    (returned) => ({ ...plan, returned }),
    (error: unknown) => {
      noteAdapterError(services, 'onIntercept', error)
      return plan
    },
  )
}
