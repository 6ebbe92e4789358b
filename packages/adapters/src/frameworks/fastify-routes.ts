// Turns the `config.tracehound` of Fastify routes into policies, once for each options object.

import { messageOf } from '@tracehound/core/adapter'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Guard } from '../http/guard.js'
import type { RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'

/** Routes that share one options object share one policy, and so one rate limit. */
export class RoutePolicies {
  private readonly guard: Guard<FastifyRequest, FastifyReply>
  private readonly policies = new WeakMap<object, Policy<FastifyRequest>>()

  constructor(guard: Guard<FastifyRequest, FastifyReply>) {
    this.guard = guard
  }

  /** The policy for a route's options. It throws if they are not valid. */
  forRoute(
    options: RouteOptions<FastifyRequest>,
    method: unknown,
    url: unknown,
  ): Policy<FastifyRequest> {
    const known = this.policies.get(options)
    if (known) return known

    // Fastify adds a HEAD route for each GET route. The name must not depend on which comes first,
    // because it identifies the route's limit in a shared store.
    const name = `${method === 'HEAD' ? 'GET' : method} ${url} config.tracehound`
    const policy = this.guard.route(options, name)
    this.policies.set(options, policy)
    return policy
  }

  /** The policy of the request's route, or undefined if the route has no options. */
  forRequest(request: FastifyRequest): Policy<FastifyRequest> | undefined {
    const { tracehound: options, method, url } = request.routeOptions.config ?? {}
    if (!options) return undefined

    try {
      return this.forRoute(options, method, url)
    } catch (error) {
      // Only a route that was added before the plugin gets this far with bad options. Throwing
      // would fail its requests, so the fault is reported and the adapter's own policy applies.
      this.guard.services.faults.raise('route_options', messageOf(error))
      this.policies.set(options, this.guard.policy)
      return this.guard.policy
    }
  }
}
