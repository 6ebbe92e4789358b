// The entry point `tracehound/nest`: a module and two decorators, for Nest on Express or Fastify.

import {
  createParamDecorator,
  type DynamicModule,
  type FactoryProvider,
  type ModuleMetadata,
} from '@nestjs/common'
import { DiscoveryModule, DiscoveryService, HttpAdapterHost } from '@nestjs/core'
import type { AdapterOptions, RouteOptions } from '../http/options.js'
import { mountWhenReady } from './nest-platforms.js'
import { addRouteOptions, methodsOf } from './nest-routes.js'

export type { AdapterOptions, RouteOptions } from '../http/options.js'
export type { Signal, SignalRequest } from '../http/signal.js'

const OPTIONS_TOKEN = 'tracehound:options'
const MOUNT_TOKEN = 'tracehound:mount'

/**
 * A decorator that sets options for one route, or for each route of a controller, as in
 * `@TracehoundRoute({ skip: true })`. A route's own options take precedence over its controller's.
 */
export function TracehoundRoute(
  options: Omit<RouteOptions, 'afterParser'>,
): ClassDecorator & MethodDecorator {
  return (target: object, _name?: string | symbol, descriptor?: PropertyDescriptor): void => {
    // Only the decorator of a method is given a descriptor.
    if (descriptor) {
      addRouteOptions(descriptor.value, options)
      return
    }

    const controller = target as { prototype: object }
    for (const { handler } of methodsOf(controller.prototype)) addRouteOptions(handler, options)
  }
}

/**
 * A decorator that gives a handler's parameter the request's `InterceptResult`, as in
 * `@TracehoundResult() result`. The value is undefined on a route that is skipped.
 */
export const TracehoundResult: () => ParameterDecorator = createParamDecorator(
  (_data, context) => context.switchToHttp().getRequest().tracehound,
)

/**
 * A Nest module that applies the rate limit, asks the signals, and keeps and answers flagged
 * requests. It mounts on Express or Fastify itself, so it runs before Nest's body parser. The
 * application fails to start if an option is not valid.
 *
 * @example
 * ```ts
 * import { createTracehound } from 'tracehound'
 * import { TracehoundModule } from 'tracehound/nest'
 * import { presets } from 'tracehound/rules'
 *
 * const th = createTracehound()
 *
 * // List this in the `imports` of the application's root module.
 * export const tracehoundModule = TracehoundModule.forRoot({
 *   agent: th.agent,
 *   signals: [presets.api()],
 *   blockIgnored: true,
 * })
 * ```
 */
// biome-ignore lint/complexity/noStaticOnlyClass: a Nest module has to be a class
export class TracehoundModule {
  /** Makes the module from options that are known already. Import it once, in the root module. */
  static forRoot(options: AdapterOptions): DynamicModule {
    return moduleOf({ useFactory: () => options })
  }

  /**
   * Makes the module from options that depend on other providers. `useFactory` returns the options,
   * `inject` lists the providers that it takes, and `imports` lists the modules that export those.
   */
  static forRootAsync({
    imports,
    ...factory
  }: Pick<ModuleMetadata, 'imports'> &
    Pick<FactoryProvider<AdapterOptions>, 'useFactory' | 'inject'>): DynamicModule {
    return moduleOf(factory, imports)
  }
}

function moduleOf(
  optionsFactory: Omit<FactoryProvider<AdapterOptions>, 'provide'>,
  imports: ModuleMetadata['imports'] = [],
): DynamicModule {
  const providers = [
    { provide: OPTIONS_TOKEN, ...optionsFactory },
    // Nothing injects this provider. Nest runs its factory before adding the body parser and the
    // routes, which is when the guard has to be mounted.
    {
      provide: MOUNT_TOKEN,
      useFactory: mountWhenReady,
      inject: [OPTIONS_TOKEN, HttpAdapterHost, DiscoveryService],
    },
  ]
  return { module: TracehoundModule, imports: [DiscoveryModule, ...imports], providers }
}
