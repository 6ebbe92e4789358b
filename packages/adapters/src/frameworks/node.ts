// The entry point `tracehound/node`, for node:http, node:https and node:http2.

import type { IncomingMessage, ServerResponse } from 'node:http'
import type { InterceptResult } from '@tracehound/core'
import { Guard } from '../http/guard.js'
import {
  applyPlan,
  type Framework,
  NodeExchange,
  type NodeRequest,
  type NodeResponse,
} from '../http/node-exchange.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { ResponsePlan } from '../http/response-plan.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

/**
 * Wraps a request listener, so that each request is checked first. The listener gets the result as
 * its third argument, which is undefined on a route that is skipped. `route` holds options for
 * this listener alone. Without it, the adapter's own apply.
 */
export type NodeGuard = <
  Request extends NodeRequest = IncomingMessage,
  Response extends NodeResponse = ServerResponse,
>(
  listener: (request: Request, response: Response, result: InterceptResult | undefined) => unknown,
  route?: RouteOptions<NodeRequest>,
) => (request: Request, response: Response) => unknown

const NODE: Framework<NodeRequest, NodeResponse> = {
  nodeRequest: (request) => request,
  nodeResponse: (_request, response) => response,
  originalUrl: (request) => request.url,
  forwardedClient: () => undefined,
  parserResults: (request) => request as object,
}

/**
 * Makes a guard for the request listeners of node:http, node:https and node:http2. It applies the
 * rate limit, asks the signals, and keeps and answers flagged requests.
 *
 * @throws A `TracehoundError` with the code `invalid_option` if an option is not valid.
 *
 * @example
 * ```ts
 * import { createServer } from 'node:http'
 * import { createTracehound } from 'tracehound'
 * import { tracehound } from 'tracehound/node'
 * import { presets } from 'tracehound/rules'
 *
 * const th = createTracehound()
 * const guard = tracehound({ agent: th.agent, signals: [presets.api()], blockIgnored: true })
 *
 * const listener = guard((_request, response, result) => {
 *   response.end(JSON.stringify({ status: result?.status }))
 * })
 * export const server = createServer(listener)
 * ```
 */
export function tracehound(options: AdapterOptions<NodeRequest, NodeResponse>): NodeGuard {
  const guard = new Guard(options, { canParse: true })

  return (listener, route) => {
    const policy = route && guard.route(route)

    return (request, response) => {
      const finish = (plan: ResponsePlan): unknown => {
        const passes = applyPlan(response, plan)
        return passes ? listener(request, response, plan.result) : undefined
      }

      const plan = guard.check(new NodeExchange(NODE, request, response), policy)
      return plan instanceof Promise ? plan.then(finish) : finish(plan)
    }
  }
}
