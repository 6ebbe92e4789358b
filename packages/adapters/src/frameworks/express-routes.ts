// Looks ahead in an Express router for the options of the route that a request will reach.
// Without that, an adapter mounted for the whole application would have acted before the route could speak.

import { rawPathOf } from '../http/paths.js'

interface Layer {
  /** The part of the path that the last `match` took. From Express 5.3 on, `match` returns it. */
  path?: string
  method?: string
  handle: { stack?: Layer[] }
  route?: { stack: Layer[] }
  match(path: string): boolean | { path: string }
}

const REACHED = Symbol('a route without options')

function search<T>(
  stack: Layer[],
  method: string,
  path: string,
  optionsOf: (handler: object) => T | undefined,
): T | typeof REACHED | undefined {
  let mounted: T | undefined
  for (const layer of stack) {
    const match = layer.match(path)
    if (!match) continue
    let found: T | typeof REACHED | undefined
    if (layer.route) {
      const handlers = layer.route.stack.filter(
        (each) =>
          each.method === undefined ||
          each.method === method ||
          (method === 'head' && each.method === 'get'),
      )
      // `app.all` and Nest's middleware are routes too, and usually pass the request on.
      const passesOn =
        layer.route.stack.length > 20 || handlers.every((each) => each.method === undefined)
      found =
        handlers.map(({ handle }) => optionsOf(handle)).find((each) => each !== undefined) ??
        (passesOn ? undefined : REACHED)
    } else if (layer.handle.stack)
      found = search(
        layer.handle.stack,
        method,
        path.slice((match === true ? layer : match).path?.length).replace(/^\/?/, '/'),
        optionsOf,
      )
    else mounted = optionsOf(layer.handle) ?? mounted
    if (found !== undefined) return found === REACHED ? (mounted ?? REACHED) : found
  }
  return mounted
}

export function optionsAhead<T>(
  app: unknown,
  method: string,
  url: string,
  optionsOf: (handler: object) => T | undefined,
): T | undefined {
  // Express 4 has `_router`, and throws on `router`.
  const routers = app as { _router?: { stack: Layer[] }; router: { stack: Layer[] } }
  try {
    const found = search(
      (routers._router ?? routers.router).stack,
      method.toLowerCase(),
      rawPathOf(url).replace(/^[a-z]+:\/\/[^/]*/i, ''),
      optionsOf,
    )
    return found === REACHED ? undefined : found
  } catch {
    // A malformed escape in a parameter. Express answers 400, and the adapter's own options apply until then.
    return undefined
  }
}
