// The framework-neutral part of every adapter: from a request to what should be done with it.

import type { InterceptResult, RateLimitDecision, Scent, Threat } from '@tracehound/core'
import {
  badOption,
  integerOption,
  kindOf,
  type Limiter,
  MAX_TIMER_MS,
  objectOption,
  type Services,
  servicesOf,
  TracehoundError,
  textListOption,
  typeOption,
} from '@tracehound/core/adapter'
import { answerOf, blocks, limitHeaders, type Outcome, seconds } from './answer.js'
import type { BodyBudget } from './body-collector.js'
import { capture, scentOf } from './capture.js'
import { type ProxyTrust, proxyTrust } from './client-address.js'
import type { Exchange } from './exchange.js'
import { DEFAULT_REDACTED } from './message.js'
import {
  ADAPTER_OPTIONS,
  type AdapterOptions,
  ROUTE_OPTIONS,
  type RouteOptions,
} from './options.js'
import { pathMatcher, pathOf, rawPathOf } from './paths.js'
import { type Policy, policyOf } from './policy.js'
import { runSignals } from './run-signals.js'
import { isThenable, type SignalRequest } from './signal.js'
import { RequestView } from './signal-request.js'

const SKIPPED: Outcome = { result: undefined, headers: undefined, answer: undefined }
const PASSED: Outcome = {
  result: Object.freeze({ status: 'clean' }),
  headers: undefined,
  answer: undefined,
}

/** What is known of a request while it is being checked. */
interface Check<Native, Reply> {
  exchange: Exchange<Native, Reply>
  policy: Policy<Native>
  ip: string
  custom: Partial<Scent> | undefined
  limiter: Limiter | undefined
  decision: RateLimitDecision | null
}

export class Guard<Native, Reply> {
  readonly host: Services
  readonly trust: ProxyTrust | undefined
  readonly redacted: Set<string>
  readonly budget: BodyBudget
  readonly policy: Policy<Native>
  private readonly options: AdapterOptions<Native, Reply>
  private readonly canParse: boolean
  private readonly signalTimeoutMs: number
  private readonly table: { method: string | undefined; matcher: RegExp; policy: Policy<Native> }[]
  private unnamedRoutes = 0

  /** `canParse` says whether the framework can have parsed the body before the adapter runs. */
  constructor(options: AdapterOptions<Native, Reply>, canParse: boolean) {
    objectOption('', options, ADAPTER_OPTIONS)
    for (const name of ['emitTraceIdHeader', 'emitSignatureInResponse'] as const)
      typeOption(name, options[name], 'boolean')
    for (const name of ['resolveSourceIp', 'extractScent', 'onIntercept'] as const)
      typeOption(name, options[name], 'function')
    const host = servicesOf(options.agent)
    this.host = host
    this.options = options
    this.canParse = canParse
    this.trust = proxyTrust(options)
    this.redacted = new Set(
      textListOption('redactHeaders', options.redactHeaders, DEFAULT_REDACTED).map((name) =>
        name.toLowerCase(),
      ),
    )
    this.signalTimeoutMs = integerOption(
      'signalTimeoutMs',
      options.signalTimeoutMs,
      1000,
      1,
      MAX_TIMER_MS,
    )
    this.budget = {
      bytes: 0,
      maxBytes: integerOption('maxBufferedBytes', options.maxBufferedBytes, 32_000_000),
      timeoutMs: integerOption('bodyTimeoutMs', options.bodyTimeoutMs, 3000, 1, MAX_TIMER_MS),
      open: new Set(),
      onCut: (cause) =>
        void host.metrics.counter('bodies_cut', 'Bodies of flagged requests that were cut short.', [
          'cause',
          cause,
        ]).value++,
    }
    this.policy = this.compile('', options, {
      signals: [],
      maxPayloadSize: host.maxPayloadSize,
      limiterFor: () => host.limiter,
    })
    this.table = Object.entries(options.routes ?? {}).map(([key, route]) => {
      const [, method, path] = /^(?:([A-Z]+) )?(\/.*)$/.exec(key) ?? []
      if (path === undefined)
        throw badOption('the keys of routes', 'a path, or a method and a path')
      return {
        method,
        matcher: pathMatcher('routes', [path]),
        policy: this.route(route, `routes[${key}]`),
      }
    })
    const excluded = textListOption('exclude', options.exclude, [])
    if (excluded.length > 0)
      this.table.unshift({
        method: undefined,
        matcher: pathMatcher('exclude', excluded),
        policy: this.route({ skip: true }, 'exclude'),
      })
    host.onShutdown(() => {
      for (const collector of [...this.budget.open]) collector.cut('the application shut down')
    })
  }

  route(options: RouteOptions<Native>, name = `route${this.unnamedRoutes++}`): Policy<Native> {
    objectOption(name, options, ROUTE_OPTIONS)
    return this.compile(`${name}.`, options, this.policy)
  }

  /** Whether the adapter's own options, or its `routes`, wait for the parser. */
  get readsParsedBody(): boolean {
    return [this, ...this.table].some(({ policy }) => policy.afterParser)
  }

  /** The policy from `exclude` and `routes`, else the adapter's own. */
  policyFor(method: string, url: string): Policy<Native> {
    if (this.table.length === 0) return this.policy
    const path = pathOf(url)
    const { policy } =
      this.table.find(
        (row) =>
          (row.method === undefined ||
            row.method === method ||
            (row.method === 'GET' && method === 'HEAD')) &&
          row.matcher.test(path),
      ) ?? this
    // `/admin/../health` may be routed to the admin pages, so only a plain spelling is let off.
    return path !== rawPathOf(url) && (policy.skip || policy.mode === 'observe')
      ? this.policy
      : policy
  }

  /** Never throws or rejects. */
  check(
    exchange: Exchange<Native, Reply>,
    policy: Policy<Native> = this.policyFor(exchange.method, exchange.url),
  ): Outcome | Promise<Outcome> {
    if (policy.skip) return SKIPPED
    try {
      const outcome = this.start(exchange, policy)
      return outcome instanceof Promise
        ? outcome.catch((error: unknown) => this.failed(policy, error))
        : outcome
    } catch (error) {
      return this.failed(policy, error)
    }
  }

  private compile(
    name: string,
    options: RouteOptions<Native>,
    above: Policy<Native>,
  ): Policy<Native> {
    return policyOf(
      {
        host: this.host,
        canParse: this.canParse,
        redact: (header) => void this.redacted.add(header),
      },
      name,
      options,
      above,
    )
  }

  /** Runs a function of the user's. If it throws, that is counted and the adapter goes on without it. */
  private attempt<T>(name: string, run: () => T): T | undefined {
    try {
      return run()
    } catch (error) {
      return this.noteError(name, error)
    }
  }

  private noteError(name: string, error: unknown): undefined {
    this.host.faults.note('adapter_errors', `${name} threw ${kindOf(error)}`)
    return undefined
  }

  private failed(policy: Policy<Native>, cause: unknown): Outcome {
    this.noteError('the adapter', cause)
    const result: InterceptResult = {
      status: 'error',
      error: new TracehoundError('internal', `the adapter threw ${kindOf(cause)}`),
    }
    return {
      result,
      headers: undefined,
      answer: blocks(result, policy) ? answerOf(result, false, undefined) : undefined,
    }
  }

  private clientOf(exchange: Exchange<Native, Reply>): string | undefined {
    const { resolveSourceIp } = this.options
    const resolved =
      resolveSourceIp && this.attempt('resolveSourceIp', () => resolveSourceIp(exchange.native))
    if (typeof resolved === 'string' && resolved !== '') return resolved
    const { peer, headers } = exchange
    if (headers['x-forwarded-for'] === undefined && headers.forwarded === undefined) return peer
    const forwarded = this.trust?.clientOf(peer ?? 'unknown', headers) ?? exchange.forwardedClient()
    if (forwarded === undefined && peer !== undefined)
      this.host.warnOnce(
        'untrusted_proxy',
        'requests carry forwarded headers and no proxy is trusted, so all clients behind it share one rate limit; set trustProxy',
      )
    return forwarded === 'unknown' ? peer : (forwarded ?? peer)
  }

  private start(
    exchange: Exchange<Native, Reply>,
    policy: Policy<Native>,
  ): Outcome | Promise<Outcome> {
    const { extractScent } = this.options
    const custom = extractScent && this.attempt('extractScent', () => extractScent(exchange.native))
    const client = custom?.source?.ip ?? this.clientOf(exchange)
    const request = new RequestView(exchange, client ?? 'unknown', policy.maxPayloadSize, this)
    const check: Check<Native, Reply> = {
      exchange,
      policy,
      ip: request.ip,
      custom,
      limiter: undefined,
      decision: null,
    }
    this.limit(check, request, client !== undefined)
    const threat =
      custom?.threat ?? runSignals(this.host, policy.signals, request, this.signalTimeoutMs)
    return threat instanceof Promise
      ? threat.then((settled) => this.judge(check, settled))
      : this.judge(check, threat)
  }

  private limit(
    check: Check<Native, Reply>,
    request: SignalRequest<Native>,
    hasAddress: boolean,
  ): void {
    const { rateLimitKey, rateLimitCost, limiterFor } = check.policy
    try {
      check.limiter = limiterFor(request)
    } catch (error) {
      this.noteError('rateLimit.tierOf', error)
      check.limiter = this.host.limiter
    }
    if (check.limiter === undefined) return
    const key =
      rateLimitKey && this.attempt('rateLimitKey', () => rateLimitKey(request)?.toString())
    const cost =
      typeof rateLimitCost === 'function'
        ? this.attempt('rateLimitCost', () => integerOption('cost', rateLimitCost(request), 1, 0))
        : rateLimitCost
    if (hasAddress || key !== undefined)
      check.decision = check.limiter.check(
        request.ip,
        key === undefined && cost === undefined ? undefined : { key, cost },
      )
    else
      this.host.warnOnce(
        'no_client_address',
        'requests have no client address and are not rate limited; set resolveSourceIp or trustProxy',
      )
  }

  private judge(
    check: Check<Native, Reply>,
    threat: Threat | undefined,
  ): Outcome | Promise<Outcome> {
    const { exchange, policy, ip, custom, decision } = check
    const terms = { decision, maxPayloadSize: policy.maxPayloadSize }
    if (threat === undefined)
      return this.conclude(
        check,
        this.host.intercept({ id: '', timestamp: 0, source: { ip } }, terms),
        undefined,
      )
    const scent = scentOf(this, exchange, ip, threat, custom)
    if (
      decision?.allowed === false ||
      scent.payload !== undefined ||
      scent.ingressBytes !== undefined
    )
      return this.conclude(check, this.host.intercept(scent, terms), scent.id)
    return capture(this, exchange, scent, terms).then((result) =>
      this.conclude(check, result, scent.id),
    )
  }

  private conclude(
    { exchange, policy, limiter, decision }: Check<Native, Reply>,
    result: InterceptResult,
    traceId: string | undefined,
  ): Outcome | Promise<Outcome> {
    let headers =
      policy.rateLimitHeaders && limiter && decision
        ? limitHeaders(limiter, decision, this.host.clock.now())
        : undefined
    if (result.status === 'clean')
      return headers === undefined ? PASSED : { result, headers, answer: undefined }
    const { emitTraceIdHeader, emitSignatureInResponse, onIntercept } = this.options
    const kept =
      result.status === 'quarantined' ||
      result.status === 'payload_too_large' ||
      (result.status === 'ignored' && result.reason === 'duplicate')
    if (emitTraceIdHeader && kept && traceId && /^[!-~]{1,128}$/.test(traceId))
      headers = { ...headers, 'x-tracehound-trace-id': traceId }
    const outcome: Outcome = { result, headers, answer: undefined }
    if (blocks(result, policy)) {
      const custom = policy.responses?.[result.status]
      outcome.answer = answerOf(
        result,
        emitSignatureInResponse === true,
        typeof custom === 'function'
          ? this.attempt('a response function', () => custom(result))
          : custom,
      )
      if (result.status === 'rate_limited')
        outcome.headers = {
          ...headers,
          'retry-after': String(Math.max(1, seconds(result.retryAfter))),
        }
    }
    outcome.returned =
      onIntercept &&
      this.attempt('onIntercept', () => onIntercept(result, exchange.native, exchange.reply))
    // Fastify's reply has a `then` too, which waits for the response, so it must not be awaited.
    if (!isThenable(outcome.returned) || outcome.returned === exchange.reply) return outcome
    return Promise.resolve(outcome.returned).then(
      (returned) => ({ ...outcome, returned }),
      (error: unknown) => this.noteError('onIntercept', error) ?? outcome,
    )
  }
}
