// The entry point `tracehound/express`, for Express 4 and 5.

import type { InterceptResult } from '@tracehound/core'
import type { Request, RequestHandler, Response } from 'express'
import { isRecorded } from '../http/earlier-result.js'
import { Guard } from '../http/guard.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'
import { checkExpress, expressExchange } from './express-check.js'
import { optionsAhead } from './express-routes.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

declare global {
  namespace Express {
    interface Request {
      /** What Tracehound did with the request. Undefined on a route that is skipped. */
      tracehound?: InterceptResult | undefined
    }
  }
}

/** Express middleware that checks every request that reaches it. */
export interface ExpressGuard extends RequestHandler {
  /**
   * Makes middleware for one route or router, whose options replace the application-wide ones.
   * It is not found inside a mounted sub-application, so use the `routes` option there.
   */
  route(options: RouteOptions<Request>): RequestHandler
}

/**
 * Makes Express middleware that applies the rate limit, asks the signals, and keeps and answers
 * flagged requests. Mount it before the body parser. Handlers find the result in `req.tracehound`.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 *
 * @example
 * ```ts
 * import express from 'express'
 * import { createTracehound } from 'tracehound'
 * import { tracehound } from 'tracehound/express'
 * import { presets } from 'tracehound/rules'
 *
 * const th = createTracehound()
 * const guard = tracehound({ agent: th.agent, signals: [presets.api()], blockIgnored: true })
 *
 * export const app = express()
 * app.use(guard)
 * app.use(express.json())
 * app.post('/login', guard.route({ rateLimit: { maxRequests: 5 } }), (request, response) => {
 *   response.json({ status: request.tracehound?.status })
 * })
 * ```
 */
export function tracehound(options: AdapterOptions<Request, Response>): ExpressGuard {
  const guard = new Guard(options, { canParse: true })
  const policiesByMiddleware = new Map<object, Policy<Request>>()
  const foundAhead = new WeakMap<Request, Policy<Request>>()

  const policyOfHandler = (handler: object): Policy<Request> | undefined =>
    policiesByMiddleware.get(handler)

  /** A route that reads the parsed body checks the request itself, once the parser has run. */
  const isLeftToRoute = (policy: Policy<Request>): boolean =>
    policy.afterParser === true && !guard.policy.afterParser

  const applicationMiddleware: RequestHandler = (request, response, next) => {
    const policy =
      policiesByMiddleware.size > 0
        ? optionsAhead(request.app, request.method, request.originalUrl, policyOfHandler)
        : undefined
    if (policy) foundAhead.set(request, policy)

    if (policy && isLeftToRoute(policy)) next()
    else checkExpress(guard, policy, expressExchange(request, response), next)
  }

  const routeMustCheck = (request: Request, policy: Policy<Request>): boolean => {
    const ahead = foundAhead.get(request)
    if (ahead) return ahead === policy && isLeftToRoute(policy)
    // The look-ahead did not find this route, so it checks now.
    return !isRecorded(request.tracehound)
  }

  const route = (routeOptions: RouteOptions<Request>): RequestHandler => {
    const policy = guard.route(routeOptions)
    const routeMiddleware: RequestHandler = (request, response, next) => {
      if (!routeMustCheck(request, policy)) next()
      else checkExpress(guard, policy, expressExchange(request, response), next)
    }
    policiesByMiddleware.set(routeMiddleware, policy)
    return routeMiddleware
  }

  return Object.assign(applicationMiddleware, { route })
}
