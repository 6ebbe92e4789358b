// The entry point `tracehound/node`, for node:http, node:https and node:http2.

import type { IncomingMessage, ServerResponse } from 'node:http'
import type { InterceptResult } from '@tracehound/core'
import type { Outcome } from '../http/answer.js'
import { Guard } from '../http/guard.js'
import {
  applyOutcome,
  type Framework,
  NodeExchange,
  type NodeRequest,
  type NodeResponse,
} from '../http/node-exchange.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

/** Wraps a request listener, which gets the result as its third argument. */
export type NodeGuard = <
  Request extends NodeRequest = IncomingMessage,
  Response extends NodeResponse = ServerResponse,
>(
  listener: (request: Request, response: Response, result: InterceptResult | undefined) => unknown,
  route?: RouteOptions<NodeRequest>,
) => (request: Request, response: Response) => unknown

const NODE: Framework<NodeRequest> = {
  forwardedClient: () => undefined,
  parsed: (request) => request as object,
}

export function tracehound(options: AdapterOptions<NodeRequest, NodeResponse>): NodeGuard {
  const guard = new Guard(options, true)
  return (listener, route) => {
    const policy = route && guard.route(route)
    return (request, response) => {
      const finish = (outcome: Outcome): unknown =>
        applyOutcome(response, outcome) ? listener(request, response, outcome.result) : undefined
      const outcome = guard.check(
        new NodeExchange<NodeRequest, NodeResponse>(NODE, request, response, request, response),
        policy,
      )
      return outcome instanceof Promise ? outcome.then(finish) : finish(outcome)
    }
  }
}
