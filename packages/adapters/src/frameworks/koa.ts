// The entry point `tracehound/koa`.

import type { InterceptResult } from '@tracehound/core'
import type { Context, Middleware } from 'koa'
import { Guard } from '../http/guard.js'
import { type Framework, NodeExchange } from '../http/node-exchange.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

declare module 'koa' {
  interface DefaultState {
    /** Undefined on a route that is skipped. */
    tracehound?: InterceptResult | undefined
  }
}

export interface KoaGuard extends Middleware {
  /** Middleware for one route of a router. Koa shows no routes ahead, so beside an application-wide guard use `routes`. */
  route(options: RouteOptions<Context>): Middleware
}

const KOA: Framework<Context> = {
  forwardedClient: (context) => (context.app.proxy ? context.ip : undefined),
  parsed: (context) => context.request as object,
}

export function tracehound(options: AdapterOptions<Context, Context['response']>): KoaGuard {
  const guard = new Guard(options, true)
  const middleware =
    (policy?: Policy<Context>): Middleware =>
    async (context, next) => {
      if ((context.state.tracehound?.status ?? 'clean') !== 'clean') return next()
      const before = context.body
      const { result, headers, answer } = await guard.check(
        new NodeExchange(
          KOA,
          context.req,
          context.res,
          context as Context,
          context.response,
          context.originalUrl,
        ),
        policy,
      )
      context.state.tracehound = result
      if (headers) context.set(headers)
      if (context.body !== before) return
      if (answer === undefined) return next()
      context.status = answer.status
      context.type = answer.type
      context.body = answer.body
    }
  return Object.assign(middleware(), {
    route: (route: RouteOptions<Context>) => middleware(guard.route(route)),
  })
}
