// Keeps a route's options as metadata on the method of its Nest controller.

import type { RouteOptions } from '../http/options.js'

const METADATA_KEY = 'tracehound:route'

/** A method of a controller, which may be the handler of a route. */
interface Method {
  name: string
  handler: object
}

/** Nest copies a method's metadata to the handler that it gives the platform, so both will do. */
export function routeOptionsOf(handler: object): RouteOptions | undefined {
  return Reflect.getMetadata(METADATA_KEY, handler)
}

/**
 * Options that the handler has already are kept. A method's decorators run before those of its
 * class, so this gives a route's own options precedence over its controller's.
 */
export function addRouteOptions(handler: object, options: RouteOptions): void {
  Reflect.defineMetadata(METADATA_KEY, { ...options, ...routeOptionsOf(handler) }, handler)
}

/** The methods on a controller's prototype, followed by those that it inherits. */
export function methodsOf(prototype: object | null | undefined): Method[] {
  if (!prototype || prototype === Object.prototype) return []

  // Descriptors are read, because reading the properties themselves would run getters.
  const own: Method[] = []
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (name !== 'constructor' && typeof value === 'function') own.push({ name, handler: value })
  }
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))]
}
