// Checks one Express request. The Express adapter and Nest's Express platform share it.

import type { Request, Response } from 'express'
import type { Guard } from '../http/guard.js'
import { applyPlan, type Framework, NodeExchange } from '../http/node-exchange.js'
import type { Policy } from '../http/policy.js'
import type { ResponsePlan } from '../http/response-plan.js'

type ExpressExchange = NodeExchange<Request, Response>

const EXPRESS: Framework<Request, Response> = {
  nodeRequest: (request) => request,
  nodeResponse: (_request, response) => response,
  originalUrl: (request) => request.originalUrl,
  forwardedClient: (request) => (request.app?.get('trust proxy') ? request.ip : undefined),
  parserResults: (request) => request,
}

/** Presents an Express request to a guard. */
export function expressExchange(request: Request, response: Response): ExpressExchange {
  return new NodeExchange(EXPRESS, request, response)
}

/** Answers the request or calls `next`. Without a policy, the guard picks one by the path. */
export function checkExpress(
  guard: Guard<Request, Response>,
  policy: Policy<Request> | undefined,
  exchange: ExpressExchange,
  next: (error?: unknown) => void,
): void {
  const plan = guard.check(exchange, policy)
  if (plan instanceof Promise) plan.then((settled) => finish(settled, exchange, next)).catch(next)
  else finish(plan, exchange, next)
}

function finish(plan: ResponsePlan, exchange: ExpressExchange, next: () => void): void {
  exchange.native.tracehound = plan.result
  const passes = applyPlan(exchange.reply, plan)
  if (passes) next()
}
