// Looks ahead in an Express router for the options of the route that a request will reach.
//
// A guard that is mounted for the whole application runs before any route. If it did not look
// ahead, it would block or count a request before the route's own options could apply.

import { rawPathOf } from '../http/paths.js'

/** An entry in a router's stack: middleware, a nested router or a route. It is not public API. */
interface Layer {
  /** The part of the path that the last `match` took. From Express 5.3 on, `match` returns it. */
  path?: string
  /** Within a route, the handler's method in lower case. Undefined if it takes every method. */
  method?: string
  /** The middleware or handler. If it has a stack, it is a nested router. */
  handle: { stack?: Layer[] }
  route?: { stack: Layer[] }
  match(path: string): boolean | { path: string }
}

/** Express 4 keeps its router in `_router`, and throws if `router` is read. */
interface Application {
  _router?: { stack: Layer[] }
  router: { stack: Layer[] }
}

/** Returns the options that a handler carries, if it carries any. */
type OptionsOf<T> = (handler: object) => T | undefined

/** The request ends at a route that has no options, so later routes must not be searched. */
const ROUTE_WITHOUT_OPTIONS = Symbol('a route without options')

/** Undefined means that the search goes on. */
type Found<T> = T | typeof ROUTE_WITHOUT_OPTIONS | undefined

/** `app.all` adds its handler once for each HTTP method, and Node knows more than 30 of those. */
const MAX_ORDINARY_ROUTE_HANDLERS = 20

const SCHEME_AND_HOST = /^[a-z]+:\/\/[^/]*/i
const OPTIONAL_LEADING_SLASH = /^\/?/

/** The options of the route that the request will reach, or else of the last middleware before. */
export function optionsAhead<T>(
  app: unknown,
  method: string,
  url: string,
  optionsOf: OptionsOf<T>,
): T | undefined {
  const application = app as Application
  try {
    const { stack } = application._router ?? application.router
    const path = rawPathOf(url).replace(SCHEME_AND_HOST, '')
    const found = searchRouter(stack, method.toLowerCase(), path, optionsOf)
    return found === ROUTE_WITHOUT_OPTIONS ? undefined : found
  } catch {
    // `match` throws on a malformed escape in a parameter. Express will answer such a request with
    // 400, and until then the adapter's own options apply.
    return undefined
  }
}

function searchRouter<T>(
  stack: Layer[],
  method: string,
  path: string,
  optionsOf: OptionsOf<T>,
): Found<T> {
  let fromMiddleware: T | undefined
  for (const layer of stack) {
    const match = layer.match(path)
    if (!match) continue

    let found: Found<T>
    if (layer.route) {
      found = searchRoute(layer.route.stack, method, optionsOf)
    } else if (layer.handle.stack) {
      found = searchRouter(layer.handle.stack, method, pathBelow(layer, match, path), optionsOf)
    } else {
      fromMiddleware = optionsOf(layer.handle) ?? fromMiddleware
    }

    if (found === ROUTE_WITHOUT_OPTIONS) return fromMiddleware ?? ROUTE_WITHOUT_OPTIONS
    if (found !== undefined) return found
  }
  return fromMiddleware
}

function searchRoute<T>(stack: Layer[], method: string, optionsOf: OptionsOf<T>): Found<T> {
  const handlers = stack.filter((layer) => takesMethod(layer, method))
  for (const { handle } of handlers) {
    const options = optionsOf(handle)
    if (options !== undefined) return options
  }

  // `app.all` and Nest's middleware are routes too, and they usually pass the request on.
  const isAppAll = stack.length > MAX_ORDINARY_ROUTE_HANDLERS
  const hasHandlerForMethod = handlers.some((layer) => layer.method !== undefined)
  return hasHandlerForMethod && !isAppAll ? ROUTE_WITHOUT_OPTIONS : undefined
}

function takesMethod(layer: Layer, method: string): boolean {
  if (layer.method === undefined || layer.method === method) return true
  // Express answers a HEAD request with the handler for GET.
  return method === 'head' && layer.method === 'get'
}

/** The path as a nested router sees it: without the part that the router is mounted on. */
function pathBelow(layer: Layer, match: true | { path: string }, path: string): string {
  const mountPath = match === true ? layer.path : match.path
  return path.slice(mountPath?.length).replace(OPTIONAL_LEADING_SLASH, '/')
}
