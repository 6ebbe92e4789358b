// Checks one Express request. The Express adapter and Nest's Express platform share it.

import type { Request, Response } from 'express'
import type { Outcome } from '../http/answer.js'
import type { Guard } from '../http/guard.js'
import { applyOutcome, type Framework, NodeExchange } from '../http/node-exchange.js'
import type { Policy } from '../http/policy.js'

const EXPRESS: Framework<Request> = {
  forwardedClient: (request) => (request.app?.get('trust proxy') ? request.ip : undefined),
  parsed: (request) => request,
}

function finish(outcome: Outcome, request: Request, response: Response, next: () => void): void {
  request.tracehound = outcome.result
  if (applyOutcome(response, outcome)) next()
}

export function checkExpress(
  guard: Guard<Request, Response>,
  policy: Policy<Request> | undefined,
  request: Request,
  response: Response,
  next: (error?: unknown) => void,
): void {
  const outcome = guard.check(
    new NodeExchange(EXPRESS, request, response, request, response, request.originalUrl),
    policy,
  )
  if (outcome instanceof Promise)
    outcome.then((settled) => finish(settled, request, response, next)).catch(next)
  else finish(outcome, request, response, next)
}
