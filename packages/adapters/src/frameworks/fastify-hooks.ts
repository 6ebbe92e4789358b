// Adds the adapter's hooks to a Fastify instance. The plugin and Nest's Fastify platform share it.

import { messageOf } from '@tracehound/core/adapter'
import type {
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  preValidationHookHandler,
} from 'fastify'
import type { Outcome } from '../http/answer.js'
import type { Guard } from '../http/guard.js'
import { type Framework, NodeExchange } from '../http/node-exchange.js'
import type { RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'

const FASTIFY: Framework<FastifyRequest> = {
  forwardedClient: (request) => (request.ips === undefined ? undefined : request.ip),
  parsed: (request) => request,
}

/** As `originalUrl`, whose getter writes to the request. */
const urlOf = ({ raw }: FastifyRequest): string =>
  (raw as { originalUrl?: string }).originalUrl ?? raw.url ?? '/'

function finish(
  { result, headers, answer }: Outcome,
  request: FastifyRequest,
  reply: FastifyReply,
  done: () => void,
): void {
  request.tracehound = result
  if (result?.status !== 'clean' && reply.sent) return
  if (headers) reply.headers(headers)
  if (answer) reply.code(answer.status).type(answer.type).send(answer.body)
  else done()
}

export function addHooks(app: FastifyInstance, guard: Guard<FastifyRequest, FastifyReply>): void {
  const policies = new WeakMap<object, Policy<FastifyRequest>>()
  const compile = (
    options: RouteOptions<FastifyRequest>,
    method: unknown,
    url: unknown,
  ): Policy<FastifyRequest> => {
    const policy =
      policies.get(options) ??
      guard.route(options, `${method === 'HEAD' ? 'GET' : method} ${url} config.tracehound`)
    policies.set(options, policy)
    return policy
  }
  const ownPolicy = (request: FastifyRequest): Policy<FastifyRequest> | undefined => {
    const { tracehound: options, method, url } = request.routeOptions.config ?? {}
    try {
      return options && compile(options, method, url)
    } catch (error) {
      // Only a route that was added before the plugin gets this far with bad options.
      guard.host.faults.raise('route_options', messageOf(error))
      policies.set(options as object, guard.policy)
      return guard.policy
    }
  }
  const check = (
    policy: Policy<FastifyRequest>,
    request: FastifyRequest,
    reply: FastifyReply,
    done: (error?: Error) => void,
  ): void => {
    const outcome = guard.check(
      new NodeExchange(FASTIFY, request.raw, reply.raw, request, reply, urlOf(request)),
      policy,
    )
    if (outcome instanceof Promise)
      outcome.then((settled) => finish(settled, request, reply, done)).catch(done)
    else finish(outcome, request, reply, done)
  }
  const deferred = new WeakMap<FastifyRequest, Policy<FastifyRequest>>()
  const afterParser: preValidationHookHandler = (request, reply, done) => {
    const policy = deferred.get(request)
    if (policy) check(policy, request, reply, done)
    else done()
  }
  // Routes declared before this point are not shown to onRoute, so any of them may have options.
  const hasUnseenRoutes = app.printRoutes() !== '(empty tree)'
  const defersAny = hasUnseenRoutes || guard.readsParsedBody
  let hasRouteOptions = hasUnseenRoutes

  if (!app.hasRequestDecorator('tracehound')) app.decorateRequest('tracehound', undefined)
  app.addHook('onRoute', (route) => {
    if (route.config?.tracehound === undefined) return
    hasRouteOptions = true
    if (compile(route.config.tracehound, route.method, route.url).afterParser && !defersAny)
      route.preValidation = [afterParser, route.preValidation ?? []].flat()
  })
  app.addHook('onRequest', (request, reply, done) => {
    const policy =
      (hasRouteOptions && ownPolicy(request)) || guard.policyFor(request.method, urlOf(request))
    if (!policy.afterParser) return check(policy, request, reply, done)
    deferred.set(request, policy)
    done()
  })
  // A second hook on every route would cost each request about as much as the check itself.
  if (defersAny) app.addHook('preValidation', afterParser)
}
