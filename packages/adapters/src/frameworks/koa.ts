// The entry point `tracehound/koa`, for Koa 2 and 3.

import type { InterceptResult } from '@tracehound/core'
import type { Context, Middleware } from 'koa'
import { isRecorded } from '../http/earlier-result.js'
import { Guard } from '../http/guard.js'
import { type Framework, NodeExchange } from '../http/node-exchange.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

declare module 'koa' {
  interface DefaultState {
    /** What Tracehound did with the request. Undefined on a route that is skipped. */
    tracehound?: InterceptResult | undefined
  }
}

/** Koa middleware that checks every request that reaches it. */
export interface KoaGuard extends Middleware {
  /**
   * Makes middleware for one route of a router, with options of its own. Koa does not show which
   * route a request will reach, so an application-wide guard would act before these options could
   * apply. If you have one, use its `routes` option instead.
   */
  route(options: RouteOptions<Context>): Middleware
}

const KOA: Framework<Context, Context['response']> = {
  nodeRequest: (context) => context.req,
  nodeResponse: (context) => context.res,
  originalUrl: (context) => context.originalUrl,
  forwardedClient: (context) => (context.app.proxy ? context.ip : undefined),
  parserResults: (context) => context.request as object,
}

/**
 * Makes Koa middleware that applies the rate limit, asks the signals, and keeps and answers flagged
 * requests. Mount it before the body parser. Handlers find the result in `ctx.state.tracehound`.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 *
 * @example
 * ```ts
 * import Koa from 'koa'
 * import { createTracehound } from 'tracehound'
 * import { tracehound } from 'tracehound/koa'
 * import { presets } from 'tracehound/rules'
 *
 * const th = createTracehound()
 * const guard = tracehound({
 *   agent: th.agent,
 *   signals: [presets.api()],
 *   blockIgnored: true,
 *   routes: { 'POST /login': { rateLimit: { maxRequests: 5 } } },
 * })
 *
 * export const app = new Koa()
 * app.use(guard)
 * app.use((context) => {
 *   context.body = { status: context.state.tracehound?.status }
 * })
 * ```
 */
export function tracehound(options: AdapterOptions<Context, Context['response']>): KoaGuard {
  const guard = new Guard(options, { canParse: true })

  const middlewareFor = (policy?: Policy<Context>): Middleware => {
    return async (context, next) => {
      if (isRecorded(context.state.tracehound)) return next()

      const bodyBefore = context.body
      const exchange = new NodeExchange(KOA, context as Context, context.response)
      const { result, headers, answer } = await guard.check(exchange, policy)
      context.state.tracehound = result
      if (headers) context.set(headers)

      const onInterceptAnswered = context.body !== bodyBefore
      if (onInterceptAnswered) return
      if (answer === undefined) return next()

      context.status = answer.status
      context.type = answer.contentType
      context.body = answer.body
    }
  }
  const route = (routeOptions: RouteOptions<Context>): Middleware =>
    middlewareFor(guard.route(routeOptions))

  return Object.assign(middlewareFor(), { route })
}
