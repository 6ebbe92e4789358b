// Finds the policy that the options `exclude` and `routes` give a request.

import { badOption, textListOption } from '@tracehound/core/adapter'
import type { AdapterOptions, RouteOptions } from './options.js'
import { pathMatcher, pathOf, rawPathOf } from './paths.js'
import type { Policy } from './policy.js'

/** A key of `routes`: an optional method, then a path pattern, as in `POST /login`. */
const ROUTE_KEY = /^(?:([A-Z]+) )?(\/.*)$/

interface Row<Native> {
  /** Undefined matches every method. */
  method: string | undefined
  matcher: RegExp
  policy: Policy<Native>
}

/** The excluded paths, then the entries of `routes` in their order. The first match applies. */
export class RouteTable<Native> {
  private readonly rows: Row<Native>[] = []

  constructor(
    { routes, exclude }: Pick<AdapterOptions<Native>, 'routes' | 'exclude'>,
    policyOf: (route: RouteOptions<Native>, name: string) => Policy<Native>,
  ) {
    for (const [key, route] of Object.entries(routes ?? {})) {
      const [, method, path] = ROUTE_KEY.exec(key) ?? []
      if (path === undefined) {
        throw badOption('the keys of routes', 'a path, or a method and a path')
      }
      this.rows.push({
        method,
        matcher: pathMatcher('routes', [path]),
        policy: policyOf(route, `routes[${key}]`),
      })
    }

    const excluded = textListOption('exclude', exclude, [])
    if (excluded.length > 0) {
      this.rows.unshift({
        method: undefined,
        matcher: pathMatcher('exclude', excluded),
        policy: policyOf({ skip: true }, 'exclude'),
      })
    }
  }

  /** Whether any route waits for the body parser. */
  get readsParsedBody(): boolean {
    return this.rows.some(({ policy }) => policy.afterParser)
  }

  /** Undefined means that the adapter's own policy applies. */
  find(method: string, url: string): Policy<Native> | undefined {
    if (this.rows.length === 0) return undefined

    const path = pathOf(url)
    const row = this.rows.find((row) => matchesMethod(row.method, method) && row.matcher.test(path))
    if (row === undefined) return undefined

    // `/admin/../health` normalises to `/health`, yet a router may send it to the admin pages.
    // A policy that never blocks therefore applies only to a path that needed no normalising.
    const neverBlocks = row.policy.skip || row.policy.mode === 'observe'
    if (neverBlocks && path !== rawPathOf(url)) return undefined
    return row.policy
  }
}

function matchesMethod(routeMethod: string | undefined, method: string): boolean {
  if (routeMethod === undefined || routeMethod === method) return true
  // Routers answer a HEAD request with the handler for GET.
  return routeMethod === 'GET' && method === 'HEAD'
}
