// The part of every adapter that knows no framework: it picks a request's policy and checks it.
//
// A request goes through these files in order: route-table.ts picks the policy, check-request.ts
// finds the client, applies the rate limit, asks the signals and calls the agent, and
// response-plan.ts says what the adapter is to send.

import { objectOption, type Services } from '@tracehound/core/adapter'
import { checkRequest } from './check-request.js'
import type { Exchange } from './exchange.js'
import { type GuardSettings, guardSettings } from './guard-settings.js'
import { type AdapterOptions, ROUTE_OPTIONS, type RouteOptions } from './options.js'
import { instancePolicy, type Policy, type PolicyContext, policyOf } from './policy.js'
import { planAfterFailure, type ResponsePlan, SKIPPED } from './response-plan.js'
import { RouteTable } from './route-table.js'

/** Checks the requests of one adapter. The constructor throws if an option is not valid. */
export class Guard<Native, Reply> {
  readonly services: Services
  /** The adapter's own policy, which applies where a route has none. */
  readonly policy: Policy<Native>
  private readonly settings: GuardSettings<Native, Reply>
  private readonly policyContext: PolicyContext
  private readonly routes: RouteTable<Native>
  private unnamedRoutes = 0

  /** `canParse` says whether the framework can have parsed the body before the adapter runs. */
  constructor(options: AdapterOptions<Native, Reply>, { canParse }: { canParse: boolean }) {
    this.settings = guardSettings(options)
    const { services, redacted, budget } = this.settings
    this.services = services

    this.policyContext = {
      services,
      canParse,
      redact(header) {
        redacted.add(header)
      },
    }
    this.policy = policyOf(this.policyContext, '', options, instancePolicy(services))
    this.routes = new RouteTable(options, (route, name) => this.route(route, name))

    // A flagged request whose body is still arriving would otherwise leave no evidence.
    services.onShutdown(() => {
      for (const collector of [...budget.waiting]) collector.cut('the application shut down')
    })
  }

  /**
   * Checks a route's options and merges them with the adapter's. `name` appears in errors, and
   * tells the route's rate limit apart from others in a shared store.
   */
  route(options: RouteOptions<Native>, name: string = this.nextRouteName()): Policy<Native> {
    objectOption(name, options, ROUTE_OPTIONS)
    return policyOf(this.policyContext, `${name}.`, options, this.policy)
  }

  /** Whether the adapter's own options, or any of its `routes`, wait for the body parser. */
  get readsParsedBody(): boolean {
    return this.policy.afterParser === true || this.routes.readsParsedBody
  }

  /** The policy that `exclude` or `routes` gives a request, or else the adapter's own. */
  policyFor(method: string, url: string): Policy<Native> {
    return this.routes.find(method, url) ?? this.policy
  }

  /**
   * Checks one request. It never throws or rejects, and it returns a promise only when it has to
   * wait for a signal, for a flagged request's body or for `onIntercept`.
   */
  check(
    exchange: Exchange<Native, Reply>,
    policy: Policy<Native> = this.policyFor(exchange.method, exchange.url),
  ): ResponsePlan | Promise<ResponsePlan> {
    if (policy.skip) return SKIPPED

    try {
      const plan = checkRequest(this.settings, exchange, policy)
      if (plan instanceof Promise) {
        return plan.catch((error: unknown) => planAfterFailure(this.services, policy, error))
      }
      return plan
    } catch (error) {
      return planAfterFailure(this.services, policy, error)
    }
  }

  private nextRouteName(): string {
    const name = `route${this.unnamedRoutes}`
    this.unnamedRoutes++
    return name
  }
}
