// What an adapter sends for each result.

import type { InterceptResult, RateLimitDecision } from '@tracehound/core'
import type { Limiter } from '@tracehound/core/adapter'
import type { AnswerStatus, RouteOptions } from './options.js'

export interface Outcome {
  /** Undefined on a route that is skipped. */
  result: InterceptResult | undefined
  /** Set on the response, whoever writes it. */
  headers: Record<string, string> | undefined
  answer: { status: number; type: string; body: string } | undefined
  /** What `onIntercept` returned. */
  returned?: unknown
}

const DEFAULTS: Record<AnswerStatus, [status: number, error: string]> = {
  rate_limited: [429, 'Too Many Requests'],
  payload_too_large: [413, 'Payload Too Large'],
  quarantined: [403, 'Forbidden'],
  ignored: [403, 'Forbidden'],
  error: [503, 'Service Unavailable'],
}

export const seconds = (ms: number): number => Math.ceil(ms / 1000)

export function blocks(
  result: InterceptResult,
  { mode, blockIgnored, failClosed }: Omit<RouteOptions<never>, 'signals' | 'rateLimit'>,
): boolean {
  if (mode === 'observe' || result.status === 'clean') return false
  return result.status === 'ignored'
    ? blockIgnored === true
    : result.status !== 'error' || failClosed === true
}

export function answerOf(
  result: InterceptResult,
  withSignature: boolean,
  custom: string | object | undefined,
): Outcome['answer'] {
  const [status, error] = DEFAULTS[result.status as AnswerStatus]
  if (typeof custom === 'string') return { status, type: 'text/plain; charset=utf-8', body: custom }
  const body: Record<string, unknown> = { error }
  if (result.status === 'rate_limited') body.retryAfter = result.retryAfter
  if (result.status === 'payload_too_large') body.limit = result.limit
  if (withSignature)
    body.signature =
      result.status === 'quarantined'
        ? result.handle.signature
        : result.status === 'ignored'
          ? result.signature
          : undefined
  return { status, type: 'application/json; charset=utf-8', body: JSON.stringify(custom ?? body) }
}

/** The fields of draft-ietf-httpapi-ratelimit-headers, and the older X- ones, whose reset is a Unix time. */
export function limitHeaders(
  { meter: { shape } }: Limiter,
  { limit, remaining, resetMs }: RateLimitDecision,
  now: number,
): Record<string, string> {
  const windowMs =
    shape.kind === 'window' ? shape.periodMs : (shape.limit * shape.periodMs) / shape.rate
  return {
    'ratelimit-policy': `"default";q=${limit};w=${seconds(windowMs)}`,
    ratelimit: `"default";r=${remaining};t=${seconds(resetMs)}`,
    'x-ratelimit-limit': String(limit),
    'x-ratelimit-remaining': String(remaining),
    'x-ratelimit-reset': String(seconds(now + resetMs)),
  }
}
