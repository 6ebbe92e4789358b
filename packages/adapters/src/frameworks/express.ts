// The entry point `tracehound/express`, for Express 4 and 5.

import type { InterceptResult } from '@tracehound/core'
import type { Request, RequestHandler, Response } from 'express'
import { Guard } from '../http/guard.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'
import { checkExpress } from './express-check.js'
import { optionsAhead } from './express-routes.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

declare global {
  namespace Express {
    interface Request {
      /** Undefined on a route that is skipped. */
      tracehound?: InterceptResult | undefined
    }
  }
}

export interface ExpressGuard extends RequestHandler {
  /** Middleware for one route or router, whose options beat the application-wide ones. */
  route(options: RouteOptions<Request>): RequestHandler
}

export function tracehound(options: AdapterOptions<Request, Response>): ExpressGuard {
  const guard = new Guard(options, true)
  const policies = new Map<object, Policy<Request>>()
  const applied = new WeakMap<Request, Policy<Request>>()
  const everywhere: RequestHandler = (request, response, next) => {
    const ahead =
      policies.size > 0
        ? optionsAhead(request.app, request.method, request.originalUrl, (handler) =>
            policies.get(handler),
          )
        : undefined
    if (ahead) applied.set(request, ahead)
    // A route that reads the parsed body checks the request itself, where it stands.
    if (ahead?.afterParser && !guard.policy.afterParser) next()
    else checkExpress(guard, ahead, request, response, next)
  }
  const route = (routeOptions: RouteOptions<Request>): RequestHandler => {
    const policy = guard.route(routeOptions)
    const here: RequestHandler = (request, response, next) => {
      const ahead = applied.get(request)
      const isSettled = ahead
        ? ahead !== policy || !policy.afterParser || guard.policy.afterParser
        : (request.tracehound?.status ?? 'clean') !== 'clean'
      if (isSettled) next()
      else checkExpress(guard, policy, request, response, next)
    }
    policies.set(here, policy)
    return here
  }
  return Object.assign(everywhere, { route })
}
