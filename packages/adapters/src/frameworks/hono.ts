// The entry point `tracehound/hono`, for Hono 4.

import type { InterceptResult } from '@tracehound/core'
import type { Context, MiddlewareHandler } from 'hono'
import { FetchExchange, responseOf } from '../http/fetch-exchange.js'
import { Guard } from '../http/guard.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

declare module 'hono' {
  interface ContextVariableMap {
    /** What Tracehound did with the request. Undefined on a route that is skipped. */
    tracehound: InterceptResult | undefined
  }
}

/** Hono middleware that checks every request that reaches it. */
export interface HonoGuard extends MiddlewareHandler {
  /** Makes middleware for one route, whose options replace the application-wide ones. */
  route(options: RouteOptions<Context>): MiddlewareHandler
}

/**
 * Makes Hono middleware that applies the rate limit, asks the signals, and keeps and answers
 * flagged requests. Handlers find the result in `context.get('tracehound')`.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 *
 * @example
 * ```ts
 * import { Hono } from 'hono'
 * import { createTracehound } from 'tracehound'
 * import { tracehound } from 'tracehound/hono'
 * import { presets } from 'tracehound/rules'
 *
 * const th = createTracehound()
 * const guard = tracehound({ agent: th.agent, signals: [presets.api()], blockIgnored: true })
 *
 * export const app = new Hono()
 * app.use(guard)
 * app.get('/', (context) => context.json({ status: context.get('tracehound')?.status }))
 * app.get('/health', guard.route({ skip: true }), (context) => context.text('ok'))
 * ```
 */
export function tracehound(options: AdapterOptions<Context, undefined>): HonoGuard {
  const guard = new Guard(options, { canParse: false })
  const policiesByMiddleware = new Map<unknown, Policy<Context>>()
  const checked = new WeakSet<Context>()

  /** The policy of the last `guard.route` middleware among the routes that Hono has matched. */
  const policyAhead = (context: Context): Policy<Context> | undefined => {
    if (policiesByMiddleware.size === 0) return undefined
    return context.req.matchedRoutes
      .map(({ handler }) => policiesByMiddleware.get(handler))
      .findLast(Boolean)
  }

  const middlewareFor = (ownPolicy?: Policy<Context>): MiddlewareHandler => {
    return async (context: Context, next) => {
      // The first of the guard's middleware to run checks the request on behalf of all of them.
      if (checked.has(context)) return next()
      checked.add(context)

      const policy = policyAhead(context) ?? ownPolicy
      // @hono/node-server passes Node's own request as `env.incoming`.
      const exchange = new FetchExchange(context.req.raw, context, context.env?.incoming)
      const plan = await guard.check(exchange, policy)
      context.set('tracehound', plan.result)

      const response = responseOf(plan)
      if (response !== undefined) {
        exchange.responded(response.status)
        return response
      }

      await next()
      for (const [name, value] of Object.entries(plan.headers ?? {})) context.header(name, value)
      exchange.responded(context.res.status)
      return undefined
    }
  }

  const route = (routeOptions: RouteOptions<Context>): MiddlewareHandler => {
    const policy = guard.route(routeOptions)
    const routeMiddleware = middlewareFor(policy)
    policiesByMiddleware.set(routeMiddleware, policy)
    return routeMiddleware
  }

  return Object.assign(middlewareFor(), { route })
}
