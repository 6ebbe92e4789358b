// Adds the adapter's hooks to a Fastify instance. The plugin and Nest's Fastify platform share it.

import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  preValidationHookHandler,
} from 'fastify'
import type { Guard } from '../http/guard.js'
import { type Framework, NodeExchange } from '../http/node-exchange.js'
import type { Policy } from '../http/policy.js'
import type { ResponsePlan } from '../http/response-plan.js'
import { RoutePolicies } from './fastify-routes.js'

type FastifyGuard = Guard<FastifyRequest, FastifyReply>
type FastifyExchange = NodeExchange<FastifyRequest, FastifyReply>

/** What `printRoutes` returns for an instance that has no routes. */
const NO_ROUTES = '(empty tree)'

const FASTIFY: Framework<FastifyRequest, FastifyReply> = {
  nodeRequest: (request) => request.raw,
  nodeResponse: (_request, reply) => reply.raw,
  originalUrl: originalUrlOf,
  // `ips` is defined only when Fastify's `trustProxy` is on.
  forwardedClient: (request) => (request.ips === undefined ? undefined : request.ip),
  parserResults: (request) => request,
}

/** Checks each request in `onRequest`, or in `preValidation` if its policy has `afterParser`. */
export function addHooks(app: FastifyInstance, guard: FastifyGuard): void {
  const routePolicies = new RoutePolicies(guard)
  const waitingForParser = new WeakMap<FastifyRequest, Policy<FastifyRequest>>()

  const checkAfterParser: preValidationHookHandler = (request, reply, done) => {
    const policy = waitingForParser.get(request)
    if (policy) check(guard, policy, new NodeExchange(FASTIFY, request, reply), done)
    else done()
  }

  // Routes declared before this point are not shown to onRoute, so any of them may have options.
  const hasUnseenRoutes = app.printRoutes() !== NO_ROUTES
  let mayHaveRouteOptions = hasUnseenRoutes
  // A second hook costs each request about as much as the check itself. It goes on every route
  // only if the routes that need it cannot be told apart when they are declared.
  const hooksEveryRoute = hasUnseenRoutes || guard.readsParsedBody

  if (!app.hasRequestDecorator('tracehound')) app.decorateRequest('tracehound', undefined)

  app.addHook('onRoute', (route) => {
    if (route.config?.tracehound === undefined) return

    mayHaveRouteOptions = true
    const policy = routePolicies.forRoute(route.config.tracehound, route.method, route.url)
    if (policy.afterParser && !hooksEveryRoute) {
      route.preValidation = [checkAfterParser, route.preValidation ?? []].flat()
    }
  })

  app.addHook('onRequest', (request, reply, done) => {
    const routePolicy = mayHaveRouteOptions ? routePolicies.forRequest(request) : undefined
    const policy = routePolicy ?? guard.policyFor(request.method, originalUrlOf(request))
    if (policy.afterParser) {
      waitingForParser.set(request, policy)
      done()
    } else {
      check(guard, policy, new NodeExchange(FASTIFY, request, reply), done)
    }
  })

  if (hooksEveryRoute) app.addHook('preValidation', checkAfterParser)
}

/** The same as `request.originalUrl`, whose getter is avoided because it writes to the request. */
function originalUrlOf({ raw }: FastifyRequest): string {
  return (raw as { originalUrl?: string }).originalUrl ?? raw.url ?? '/'
}

function check(
  guard: FastifyGuard,
  policy: Policy<FastifyRequest>,
  exchange: FastifyExchange,
  done: (error?: Error) => void,
): void {
  const plan = guard.check(exchange, policy)
  if (plan instanceof Promise) plan.then((settled) => finish(settled, exchange, done)).catch(done)
  else finish(plan, exchange, done)
}

/** A hook that answers a request must not call `done`, or Fastify would go on to the handler. */
function finish(
  { result, headers, answer }: ResponsePlan,
  { native: request, reply }: FastifyExchange,
  done: () => void,
): void {
  request.tracehound = result
  const isAlreadyAnswered = result?.status !== 'clean' && reply.sent
  if (isAlreadyAnswered) return

  if (headers) reply.headers(headers)
  if (answer) reply.code(answer.status).type(answer.contentType).send(answer.body)
  else done()
}
