// The status, body and headers that an adapter sends for each result.

import type { InterceptResult, RateLimitDecision } from '@tracehound/core'
import type { Limiter } from '@tracehound/core/adapter'
import type { AnswerStatus, RouteOptions } from './options.js'

/** A response that the adapter sends in place of the application's. */
export interface Answer {
  status: number
  contentType: string
  body: string
}

/** A result that an adapter can answer for. */
export type NotCleanResult = Exclude<InterceptResult, { status: 'clean' }>

interface BodyOptions {
  /** Replaces the default body. A string is sent as text, and anything else as JSON. */
  customBody?: string | object | undefined
  /** Whether the default body names the evidence's signature. */
  withSignature?: boolean
}

const HTTP_ERRORS: Record<AnswerStatus, { status: number; phrase: string }> = {
  rate_limited: { status: 429, phrase: 'Too Many Requests' },
  payload_too_large: { status: 413, phrase: 'Payload Too Large' },
  quarantined: { status: 403, phrase: 'Forbidden' },
  ignored: { status: 403, phrase: 'Forbidden' },
  error: { status: 503, phrase: 'Service Unavailable' },
}

const TEXT_TYPE = 'text/plain; charset=utf-8'
const JSON_TYPE = 'application/json; charset=utf-8'

/** Whether the adapter answers the request itself, so that the application never sees it. */
export function blocks(
  result: InterceptResult,
  { mode, blockIgnored, failClosed }: Pick<RouteOptions, 'mode' | 'blockIgnored' | 'failClosed'>,
): boolean {
  if (mode === 'observe' || result.status === 'clean') return false
  if (result.status === 'ignored') return blockIgnored === true
  if (result.status === 'error') return failClosed === true
  return true
}

/** The response for a request that is blocked. */
export function answerOf(
  result: NotCleanResult,
  { customBody, withSignature }: BodyOptions = {},
): Answer {
  const { status, phrase } = HTTP_ERRORS[result.status]
  if (typeof customBody === 'string') return { status, contentType: TEXT_TYPE, body: customBody }

  const defaultBody: Record<string, unknown> = { error: phrase }
  if (result.status === 'rate_limited') defaultBody.retryAfter = result.retryAfter
  if (result.status === 'payload_too_large') defaultBody.limit = result.limit
  if (withSignature) defaultBody.signature = signatureOf(result)

  return { status, contentType: JSON_TYPE, body: JSON.stringify(customBody ?? defaultBody) }
}

function signatureOf(result: InterceptResult): string | undefined {
  if (result.status === 'quarantined') return result.handle.signature
  if (result.status === 'ignored') return result.signature
  return undefined
}

/** The value of Retry-After. It is at least 1, because 0 would invite a retry at once. */
export function retryAfterHeader(retryAfterMs: number): string {
  return String(Math.max(1, wholeSeconds(retryAfterMs)))
}

/**
 * The fields of draft-ietf-httpapi-ratelimit-headers, and the older X-RateLimit ones. The draft
 * gives the reset as a delay, while X-RateLimit-Reset is a Unix time.
 */
export function limitHeaders(
  limiter: Limiter,
  { limit, remaining, resetMs }: RateLimitDecision,
  nowMs: number,
): Record<string, string> {
  const { shape } = limiter.meter
  // A bucket has no window, so it reports the time that it takes to refill from empty.
  const windowMs =
    shape.kind === 'window' ? shape.periodMs : (shape.limit * shape.periodMs) / shape.rate

  return {
    'ratelimit-policy': `"default";q=${limit};w=${wholeSeconds(windowMs)}`,
    ratelimit: `"default";r=${remaining};t=${wholeSeconds(resetMs)}`,
    'x-ratelimit-limit': String(limit),
    'x-ratelimit-remaining': String(remaining),
    'x-ratelimit-reset': String(wholeSeconds(nowMs + resetMs)),
  }
}

/** Rounds up, so that a client that waits this long does not come back too early. */
function wholeSeconds(ms: number): number {
  return Math.ceil(ms / 1000)
}
