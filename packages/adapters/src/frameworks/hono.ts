// The entry point `tracehound/hono`.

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
    /** Undefined on a route that is skipped. */
    tracehound: InterceptResult | undefined
  }
}

export interface HonoGuard extends MiddlewareHandler {
  /** Middleware for one route, whose options beat the application-wide ones. */
  route(options: RouteOptions<Context>): MiddlewareHandler
}

export function tracehound(options: AdapterOptions<Context, undefined>): HonoGuard {
  const guard = new Guard(options, false)
  const policies = new Map<unknown, Policy<Context>>()
  const checked = new WeakSet<Context>()
  const middleware =
    (own?: Policy<Context>): MiddlewareHandler =>
    async (context, next) => {
      if (checked.has(context)) return next()
      checked.add(context)
      const ahead =
        policies.size > 0
          ? context.req.matchedRoutes.map(({ handler }) => policies.get(handler)).findLast(Boolean)
          : undefined
      const exchange = new FetchExchange(context.req.raw, context as Context, context.env?.incoming)
      const outcome = await guard.check(exchange, ahead ?? own)
      context.set('tracehound', outcome.result)
      const response = responseOf(outcome)
      if (response === undefined) {
        await next()
        for (const [name, value] of Object.entries(outcome.headers ?? {}))
          context.header(name, value)
      }
      exchange.responded((response ?? context.res).status)
      return response
    }
  const route = (routeOptions: RouteOptions<Context>): MiddlewareHandler => {
    const policy = guard.route(routeOptions)
    const here = middleware(policy)
    policies.set(here, policy)
    return here
  }
  return Object.assign(middleware(), { route })
}
