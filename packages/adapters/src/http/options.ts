// The options that every adapter takes.

import type { Agent, InterceptResult, RateLimitOptions, Scent } from '@tracehound/core'
import type { Signal, SignalRequest } from './signal.js'

/** Rate limits that differ between groups of clients, such as free and paying users. */
export interface TieredLimit<Native = unknown> {
  /** The limit of each tier, by name. Each tier is counted apart from the others. */
  tiers: Readonly<Record<string, RateLimitOptions>>
  /** Names a request's tier. A request in no tier gets the limit that would otherwise apply. */
  tierOf(request: SignalRequest<Native>): string | undefined
}

/** The statuses for which an adapter can answer a request itself. */
export type AnswerStatus = Exclude<InterceptResult['status'], 'clean'>

/**
 * The body of an adapter's answer, or a function that makes it from the result. A string is sent
 * as text, and anything else as JSON.
 */
type AnswerBody =
  string | Record<string, unknown> | ((result: InterceptResult) => string | Record<string, unknown>)

/**
 * The options that can be set on an adapter or on one route. A route inherits each option that it
 * leaves out from the adapter, so the defaults below apply where neither sets it.
 *
 * `Native` is the framework's own request or context.
 */
export interface RouteOptions<Native = unknown> {
  /** Leaves requests alone: no rate limit, no signals and no result. Default: false. */
  skip?: boolean
  /**
   * `enforce` answers flagged and rate-limited requests in place of the application. `observe`
   * passes every request on, and keeps every flagged one, also over the rate limit.
   * Default: `enforce`.
   */
  mode?: 'enforce' | 'observe'
  /**
   * The functions that say whether a request is hostile. They are asked in order, and the first
   * threat counts. A route's list replaces the adapter's. Default: none.
   */
  signals?: readonly Signal<Native>[]
  /**
   * The most bytes of a flagged request, head and body together, that are kept whole. Of a larger
   * one only the start is kept, and its status is `payload_too_large`. Clean requests are not
   * measured. Default: the instance's `maxPayloadSize`.
   */
  maxPayloadSize?: number
  /**
   * A rate limit that replaces the instance's and is counted apart from it, or `false` for no
   * limit. Default: the instance's limit.
   */
  rateLimit?: RateLimitOptions | TieredLimit<Native> | false
  /**
   * Returns the key to count a request under, such as a user id. Without this option, or when it
   * returns undefined, the request is counted under the client's address.
   */
  rateLimitKey?(request: SignalRequest<Native>): string | undefined
  /** How much of the limit one request uses: a whole number, which can be 0. Default: 1. */
  rateLimitCost?: number | ((request: SignalRequest<Native>) => number)
  /** Sends the RateLimit, RateLimit-Policy and X-RateLimit headers. Default: false. */
  rateLimitHeaders?: boolean
  /**
   * Answers 403 when the status is `ignored`, which means that a flagged request repeats stored
   * bytes or was shed under pressure. Without it, a hostile request that is sent twice reaches the
   * application the second time. Default: false.
   */
  blockIgnored?: boolean
  /** Answers 503 when the status is `error`, instead of passing the request on. Default: false. */
  failClosed?: boolean
  /**
   * The body to answer with, for each status. A route's entries are merged with the adapter's.
   * Default: JSON such as `{"error":"Forbidden"}`.
   */
  responses?: Partial<Record<AnswerStatus, AnswerBody>>
  /**
   * Says that the body is parsed before the check, so that signals can read `body`. In Express,
   * Koa and node, mount the guard after the parser; Fastify waits for its own. A request that the
   * parser refuses is then never checked. Hono, Fetch and Nest refuse this option. Default: false.
   */
  afterParser?: boolean
}

/**
 * The options of an adapter: those below, and those that a route can replace.
 *
 * `Native` is the framework's own request or context, and `Reply` is its response.
 */
export interface AdapterOptions<Native = unknown, Reply = unknown> extends RouteOptions<Native> {
  /** The `agent` of the instance that keeps the evidence, from `createTracehound`. */
  agent: Agent
  /**
   * Sends the trace id in `x-tracehound-trace-id` when a request was kept as a capture or a
   * sighting. Default: false.
   */
  emitTraceIdHeader?: boolean
  /** Adds the evidence's signature to the default body of a 403 answer. Default: false. */
  emitSignatureInResponse?: boolean
  /**
   * The headers whose values are left out of evidence. A list given here replaces the default one.
   * Default: `authorization`, `proxy-authorization`, `cookie` and `x-api-key`.
   */
  redactHeaders?: readonly string[]
  /**
   * The proxies whose forwarded headers are believed: how many stand in front of the application,
   * or their addresses and CIDR ranges. Without it, the framework's own proxy setting applies, and
   * failing that the client is the other end of the socket.
   */
  trustProxy?: number | readonly string[]
  /**
   * The header that the proxies in `trustProxy` write. Set it if they write only Forwarded, or a
   * client can choose its own address by sending X-Forwarded-For.
   * Default: X-Forwarded-For, or Forwarded where that is absent.
   */
  proxyHeader?: 'x-forwarded-for' | 'forwarded'
  /**
   * Returns the client's address. Without this option, or when it returns undefined, the address
   * is found as `trustProxy` describes.
   */
  resolveSourceIp?(request: Native): string | undefined
  /**
   * Returns fields that replace those of the adapter's scent. A `threat` here takes the place of
   * the signals. A `payload` or `ingressBytes` here becomes the evidence, and is not redacted.
   * Without either, the evidence is the request.
   */
  extractScent?(request: Native): Partial<Scent> | undefined
  /**
   * Called for each result except `clean`, and awaited if it returns a promise. It may answer the
   * request, through `reply` or, in Hono and Fetch, by returning a `Response`. Without this option,
   * or when it does not answer, the adapter acts as the other options say.
   */
  onIntercept?(result: InterceptResult, request: Native, reply: Reply): unknown
  /**
   * Paths that are left alone, such as `/health` or `/static/*`. A request whose path matches only
   * after its percent escapes or dot segments are resolved is still checked. Default: none.
   */
  exclude?: readonly string[]
  /**
   * Options for routes, by path and optionally by method: `POST /login`, `/users/:id`, `/admin/*`.
   * The first match applies. Default: none.
   */
  routes?: Readonly<Record<string, RouteOptions<Native>>>
  /**
   * How long to wait for each signal that returns a promise. One that takes longer is counted as
   * a fault, and the next is asked. Default: 1,000.
   */
  signalTimeoutMs?: number
  /**
   * How long to wait for a flagged request's body. After that, the part that has arrived is kept.
   * Default: 3,000.
   */
  bodyTimeoutMs?: number
  /**
   * The memory for the bodies of all flagged requests that are still arriving. A body that takes
   * the total beyond this is cut short. Default: 32,000,000.
   */
  maxBufferedBytes?: number
}

/** The keys that a route accepts, in the order that an error lists them. */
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

/** The keys that an adapter accepts, in the order that an error lists them. */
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
