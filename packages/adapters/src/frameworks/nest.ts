// The entry point `tracehound/nest`. It mounts on the platform itself, ahead of Nest's body parser.

import {
  createParamDecorator,
  type DynamicModule,
  type FactoryProvider,
  type ModuleMetadata,
} from '@nestjs/common'
import { DiscoveryModule, DiscoveryService, HttpAdapterHost } from '@nestjs/core'
import type { Express } from 'express'
import type { FastifyInstance } from 'fastify'
import { Guard } from '../http/guard.js'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import type { Policy } from '../http/policy.js'
import { checkExpress } from './express-check.js'
import { optionsAhead } from './express-routes.js'
import { addHooks } from './fastify-hooks.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

const ROUTE = 'tracehound:route'
const OPTIONS = 'tracehound:options'

type Prototype = Record<string, unknown>

const optionsOn = (handler: object): RouteOptions | undefined => Reflect.getMetadata(ROUTE, handler)

function handlersOf(prototype: Prototype | null | undefined): [name: string, handler: object][] {
  if (!prototype || prototype === Object.prototype) return []
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype)).filter(
    ([name, { value }]) => name !== 'constructor' && typeof value === 'function',
  )
  return [
    ...own.map(([name, { value }]): [string, object] => [name, value]),
    ...handlersOf(Object.getPrototypeOf(prototype)),
  ]
}

/** Options for a route, or for each route of a controller. A route's own beat its controller's. */
export function TracehoundRoute(
  options: Omit<RouteOptions, 'afterParser'>,
): ClassDecorator & MethodDecorator {
  return (target: object, _?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const handlers = descriptor
      ? [descriptor.value]
      : handlersOf((target as { prototype: Prototype }).prototype).map(([, handler]) => handler)
    // Nest copies a method's metadata to the handler that it gives the platform.
    for (const handler of handlers)
      Reflect.defineMetadata(ROUTE, { ...options, ...optionsOn(handler) }, handler)
  }
}

/** Gives a handler's parameter the request's InterceptResult. */
export const TracehoundResult: () => ParameterDecorator = createParamDecorator(
  (_, context) => context.switchToHttp().getRequest().tracehound,
)

function mount(
  options: AdapterOptions,
  { httpAdapter }: HttpAdapterHost,
  discovery: DiscoveryService,
): void {
  const guard = new Guard<never, never>(options, false)
  if (httpAdapter.getType() === 'fastify') {
    const app = httpAdapter.getInstance<FastifyInstance>()
    app.addHook('onRoute', (route) => {
      route.config = {
        ...route.config,
        tracehound: optionsOn(route.handler) ?? route.config?.tracehound,
      }
    })
    addHooks(app, guard as never)
    return
  }
  const policies = new Map<RouteOptions | undefined, Policy<never>>()
  for (const { metatype } of discovery.getControllers()) {
    for (const [name, handler] of handlersOf(metatype?.prototype)) {
      const route = optionsOn(handler)
      if (route) policies.set(route, guard.route(route, `${metatype?.name}.${name}`))
    }
  }
  const app = httpAdapter.getInstance<Express>()
  app.use((request, response, next) => {
    const policy =
      policies.size > 0
        ? policies.get(optionsAhead(app, request.method, request.originalUrl, optionsOn))
        : undefined
    checkExpress(guard as never, policy as never, request, response, next)
  })
}

function moduleOf(
  options: Omit<FactoryProvider<AdapterOptions>, 'provide'>,
  imports: ModuleMetadata['imports'] = [],
): DynamicModule {
  const useFactory = (
    given: AdapterOptions,
    platform: HttpAdapterHost,
    discovery: DiscoveryService,
  ): void => {
    // A testing module gets its platform only later.
    if (platform.httpAdapter) mount(given, platform, discovery)
    else platform.init$.subscribe(() => platform.httpAdapter && mount(given, platform, discovery))
  }
  const providers = [
    { provide: OPTIONS, ...options },
    {
      provide: 'tracehound:mount',
      useFactory,
      inject: [OPTIONS, HttpAdapterHost, DiscoveryService],
    },
  ]
  return { module: TracehoundModule, imports: [DiscoveryModule, ...imports], providers }
}

// biome-ignore lint/complexity/noStaticOnlyClass: a Nest module has to be a class
export class TracehoundModule {
  static forRoot(options: AdapterOptions): DynamicModule {
    return moduleOf({ useFactory: () => options })
  }

  static forRootAsync({
    imports,
    ...factory
  }: Pick<ModuleMetadata, 'imports'> &
    Pick<FactoryProvider<AdapterOptions>, 'useFactory' | 'inject'>): DynamicModule {
    return moduleOf(factory, imports)
  }
}
