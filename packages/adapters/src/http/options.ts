// The options that every adapter takes.

import type { Agent, InterceptResult, RateLimitOptions, Scent } from '@tracehound/core'
import type { Signal, SignalRequest } from './signal.js'

/** Limits that differ between groups of clients. A request in no tier gets the limit that would otherwise apply. */
export interface TieredLimit<Native = unknown> {
  tiers: Readonly<Record<string, RateLimitOptions>>
  tierOf(request: SignalRequest<Native>): string | undefined
}

export type AnswerStatus = Exclude<InterceptResult['status'], 'clean'>

/** A string is sent as text, and anything else as JSON. */
type AnswerBody =
  string | Record<string, unknown> | ((result: InterceptResult) => string | Record<string, unknown>)

/** What a route can set for itself. Each replaces the adapter's own setting. */
export interface RouteOptions<Native = unknown> {
  skip?: boolean
  /** `observe` captures, and never answers for the application. Default `enforce`. */
  mode?: 'enforce' | 'observe'
  signals?: readonly Signal<Native>[]
  maxPayloadSize?: number
  /** A limit of its own, counted apart from the instance's. */
  rateLimit?: RateLimitOptions | TieredLimit<Native> | false
  /** Counts under this key, such as a user id. Undefined counts by address. */
  rateLimitKey?(request: SignalRequest<Native>): string | undefined
  rateLimitCost?: number | ((request: SignalRequest<Native>) => number)
  /** Sends RateLimit, RateLimit-Policy and X-RateLimit headers. */
  rateLimitHeaders?: boolean
  /** Answers 403 to a flagged request that is a repeat, or was shed. */
  blockIgnored?: boolean
  /** Answers 503 when the status is `error`. */
  failClosed?: boolean
  responses?: Partial<Record<AnswerStatus, AnswerBody>>
  /** Says that the body is parsed by now, so that signals can read it. */
  afterParser?: boolean
}

export interface AdapterOptions<Native = unknown, Reply = unknown> extends RouteOptions<Native> {
  agent: Agent
  /** Sends `x-tracehound-trace-id` when a request was kept as a capture or a sighting. */
  emitTraceIdHeader?: boolean
  emitSignatureInResponse?: boolean
  /** Default: authorization, proxy-authorization, cookie and x-api-key. */
  redactHeaders?: readonly string[]
  /** The number of proxies in front, or their addresses and CIDR ranges. */
  trustProxy?: number | readonly string[]
  /** The header that those proxies write. Default: X-Forwarded-For, or Forwarded where that is absent. */
  proxyHeader?: 'x-forwarded-for' | 'forwarded'
  resolveSourceIp?(request: Native): string | undefined
  /** Its fields replace the adapter's. With no payload or bytes of its own, the evidence is the request. */
  extractScent?(request: Native): Partial<Scent> | undefined
  /** Called for each result but `clean`. If it answers the request, the adapter does not. */
  onIntercept?(result: InterceptResult, request: Native, reply: Reply): unknown
  /** Paths that Tracehound leaves alone: `/health`, `/static/*`. */
  exclude?: readonly string[]
  /** By path, with an optional method: `POST /login`, `/users/:id`, `/admin/*`. The first match applies. */
  routes?: Readonly<Record<string, RouteOptions<Native>>>
  /** For each signal. Default 1,000. */
  signalTimeoutMs?: number
  /** How long a flagged request's body is waited for. Default 3,000. */
  bodyTimeoutMs?: number
  /** For the bodies of all flagged requests together. Default 32,000,000. */
  maxBufferedBytes?: number
}

export const ROUTE_OPTIONS: readonly string[] = [
  'skip',
  'mode',
  'signals',
  'maxPayloadSize',
  'rateLimit',
  'rateLimitKey',
  'rateLimitCost',
  'rateLimitHeaders',
  'blockIgnored',
  'failClosed',
  'responses',
  'afterParser',
]
export const ADAPTER_OPTIONS: readonly string[] = [
  'agent',
  ...ROUTE_OPTIONS,
  'emitTraceIdHeader',
  'emitSignatureInResponse',
  'redactHeaders',
  'trustProxy',
  'proxyHeader',
  'resolveSourceIp',
  'extractScent',
  'onIntercept',
  'exclude',
  'routes',
  'signalTimeoutMs',
  'bodyTimeoutMs',
  'maxBufferedBytes',
]
