// Mounts a guard on the Express or Fastify application under Nest, ahead of Nest's body parser.

import type { DiscoveryService, HttpAdapterHost } from '@nestjs/core'
import type { Express, Request, Response } from 'express'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { Guard } from '../http/guard.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'
import { checkExpress, expressExchange } from './express-check.js'
import { optionsAhead } from './express-routes.js'
import { addHooks } from './fastify-hooks.js'
import { methodsOf, routeOptionsOf } from './nest-routes.js'

/** Mounts a guard at once or, in a testing module, when Nest gives that its platform. */
export function mountWhenReady(
  options: AdapterOptions,
  platform: HttpAdapterHost,
  discovery: DiscoveryService,
): void {
  if (platform.httpAdapter) {
    mount(options, platform, discovery)
    return
  }
  platform.init$.subscribe(() => {
    if (platform.httpAdapter) mount(options, platform, discovery)
  })
}

function mount(
  options: AdapterOptions,
  { httpAdapter }: HttpAdapterHost,
  discovery: DiscoveryService,
): void {
  if (httpAdapter.getType() === 'fastify') {
    mountOnFastify(httpAdapter.getInstance<FastifyInstance>(), options)
  } else {
    mountOnExpress(httpAdapter.getInstance<Express>(), options, discovery)
  }
}

function mountOnFastify(app: FastifyInstance, options: AdapterOptions): void {
  const guard = new Guard<FastifyRequest, FastifyReply>(options, { canParse: false })

  // This hook is added first, so that the adapter's own finds the decorators' options in `config`.
  app.addHook('onRoute', (route) => {
    route.config = {
      ...route.config,
      tracehound: routeOptionsOf(route.handler) ?? route.config?.tracehound,
    }
  })
  addHooks(app, guard)
}

function mountOnExpress(app: Express, options: AdapterOptions, discovery: DiscoveryService): void {
  const guard = new Guard<Request, Response>(options, { canParse: false })

  // The policies are made at start-up, so that bad options fail then and not on a request.
  const policies = new Map<RouteOptions | undefined, Policy<Request>>()
  for (const { metatype: controller } of discovery.getControllers()) {
    for (const { name, handler } of methodsOf(controller?.prototype)) {
      const route = routeOptionsOf(handler)
      if (route) policies.set(route, guard.route(route, `${controller?.name}.${name}`))
    }
  }

  app.use((request, response, next) => {
    const policy =
      policies.size > 0
        ? policies.get(optionsAhead(app, request.method, request.originalUrl, routeOptionsOf))
        : undefined
    checkExpress(guard, policy, expressExchange(request, response), next)
  })
}
