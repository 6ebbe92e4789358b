// The entry point `tracehound/fetch`: from Request to Response, as in Next.js route handlers and middleware.

import type { InterceptResult } from '@tracehound/core'
import { FetchExchange, responseOf, withHeaders } from '../http/fetch-exchange.js'
import { Guard } from '../http/guard.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

export interface FetchGuard {
  /** Wraps a handler, and passes on all its arguments. */
  <In extends Request, Rest extends unknown[], Out extends Response | undefined>(
    handler: (request: In, ...rest: Rest) => Out | Promise<Out>,
    route?: RouteOptions<Request>,
  ): (request: In, ...rest: Rest) => Promise<Out | Response>
  /** Undefined on a route that is skipped. */
  resultOf(request: Request): InterceptResult | undefined
}

export function tracehound(options: AdapterOptions<Request, undefined>): FetchGuard {
  const guard = new Guard(options, false)
  const results = new WeakMap<Request, InterceptResult | undefined>()
  const wrap = (
    handler: (
      request: Request,
      ...rest: unknown[]
    ) => Response | undefined | Promise<Response | undefined>,
    route?: RouteOptions<Request>,
  ) => {
    const policy = route && guard.route(route)
    return async (request: Request, ...rest: unknown[]): Promise<Response | undefined> => {
      const exchange = new FetchExchange(request, request)
      const outcome = await guard.check(exchange, policy)
      results.set(request, outcome.result)
      const response = responseOf(outcome) ?? (await handler(request, ...rest))
      if (response) exchange.responded(response.status)
      return response && withHeaders(response, outcome.headers)
    }
  }
  return Object.assign(wrap, { resultOf: (request: Request) => results.get(request) }) as FetchGuard
}
