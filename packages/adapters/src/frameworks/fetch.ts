// The entry point `tracehound/fetch`, for handlers from Request to Response, as in Next.js.

import type { InterceptResult } from '@tracehound/core'
import { FetchExchange, responseOf, withHeaders } from '../http/fetch-exchange.js'
import { Guard } from '../http/guard.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

/** Wraps Fetch API handlers, so that each request is checked before its handler runs. */
export interface FetchGuard {
  /**
   * Wraps a handler, and passes all its arguments on. `route` holds options for this handler
   * alone. Without it, the adapter's own apply.
   */
  <In extends Request, Rest extends unknown[], Out extends Response | undefined>(
    handler: (request: In, ...rest: Rest) => Out | Promise<Out>,
    route?: RouteOptions<Request>,
  ): (request: In, ...rest: Rest) => Promise<Out | Response>
  /** What Tracehound did with a request. Undefined on a route that is skipped. */
  resultOf(request: Request): InterceptResult | undefined
}

/** Next.js middleware returns nothing to let a request go on. */
type Handler = (
  request: Request,
  ...rest: unknown[]
) => Response | undefined | Promise<Response | undefined>

/**
 * Makes a guard for Fetch API handlers, such as Next.js route handlers and middleware. It applies
 * the rate limit, asks the signals, and keeps and answers flagged requests.
 *
 * A `Request` shows no socket. Set `trustProxy` to a number of proxies, or set `resolveSourceIp`,
 * or else requests have no address and are not rate limited by it.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 *
 * @example
 * ```ts
 * import { createTracehound } from 'tracehound'
 * import { tracehound } from 'tracehound/fetch'
 * import { presets } from 'tracehound/rules'
 *
 * const th = createTracehound()
 * const guard = tracehound({
 *   agent: th.agent,
 *   signals: [presets.api()],
 *   blockIgnored: true,
 *   trustProxy: 1, // One proxy stands in front, and appends to X-Forwarded-For.
 * })
 *
 * export const GET = guard((request) => Response.json({ status: guard.resultOf(request)?.status }))
 * ```
 */
export function tracehound(options: AdapterOptions<Request, undefined>): FetchGuard {
  const guard = new Guard(options, { canParse: false })
  const results = new WeakMap<Request, InterceptResult | undefined>()

  const wrap = (handler: Handler, route?: RouteOptions<Request>): Handler => {
    const policy = route && guard.route(route)

    return async (request, ...rest) => {
      const exchange = new FetchExchange(request, request)
      const plan = await guard.check(exchange, policy)
      results.set(request, plan.result)

      const response = responseOf(plan) ?? (await handler(request, ...rest))
      if (!response) return response

      exchange.responded(response.status)
      return withHeaders(response, plan.headers)
    }
  }
  const resultOf = (request: Request): InterceptResult | undefined => results.get(request)

  return Object.assign(wrap, { resultOf }) as FetchGuard
}
