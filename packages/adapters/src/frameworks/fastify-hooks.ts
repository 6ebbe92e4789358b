// Adds the adapter's hooks to a Fastify instance. The plugin and Nest's Fastify platform share it.

import { messageOf } from '@tracehound/core/internal'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Outcome } from '../http/answer.js'
import type { Guard } from '../http/guard.js'
import { type Framework, NodeExchange } from '../http/node-exchange.js'
import type { RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'

const FASTIFY: Framework<FastifyRequest> = {
  forwardedClient: (request) => (request.ips === undefined ? undefined : request.ip),
  parsed: (request) => request,
}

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
  const compile = (options: RouteOptions<FastifyRequest>, method: unknown, url: unknown): Policy<FastifyRequest> => {
    const policy =
      policies.get(options) ?? guard.route(options, `${method === 'HEAD' ? 'GET' : method} ${url} config.tracehound`)
    policies.set(options, policy)
    return policy
  }
  const policyOf = (request: FastifyRequest): Policy<FastifyRequest> => {
    const { tracehound: options, method, url } = request.routeOptions.config ?? {}
    try {
      return options ? compile(options, method, url) : guard.policyFor(request.method, request.originalUrl)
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
      new NodeExchange(FASTIFY, request.raw, reply.raw, request, reply, request.originalUrl),
      policy,
    )
    if (outcome instanceof Promise) outcome.then((settled) => finish(settled, request, reply, done)).catch(done)
    else finish(outcome, request, reply, done)
  }
  const deferred = new WeakMap<FastifyRequest, Policy<FastifyRequest>>()
  let defers = false

  if (!app.hasRequestDecorator('tracehound')) app.decorateRequest('tracehound', undefined)
  app.addHook(
    'onRoute',
    ({ config, method, url }) => void (config?.tracehound && compile(config.tracehound, method, url)),
  )
  app.addHook('onRequest', (request, reply, done) => {
    const policy = policyOf(request)
    if (!policy.afterParser) return check(policy, request, reply, done)
    defers = true
    deferred.set(request, policy)
    done()
  })
  app.addHook('preValidation', (request, reply, done) => {
    const policy = defers && deferred.get(request)
    if (policy) check(policy, request, reply, done)
    else done()
  })
}
