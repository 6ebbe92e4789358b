// Builds the services that adapters get from an instance.

import { Limiter } from '../limiter/limiter.js'
import { limiterSettings } from '../limiter/options.js'
import type { Lifecycle } from './lifecycle.js'
import type { Parts } from './parts.js'
import type { Services } from './services.js'

/** Selects the parts that adapters may use. Each member is described at `Services`. */
export function createServices(parts: Parts, lifecycle: Lifecycle): Services {
  const { clock, limiter, interceptor, logger } = parts
  const limiters = limiter ? [limiter] : []

  const services: Services = {
    clock,
    maxPayloadSize: parts.config.maxPayloadSize,
    limiter,
    limiters,
    keepAllowance: parts.keepAllowance,
    writeQueue: parts.writeQueue,
    metrics: parts.metrics,
    faults: parts.faults,
    events: parts.events,
    onLimiter: undefined,
    intercept: (scent, options) => interceptor.intercept(scent, options),
    createLimiter(name, options) {
      const created = new Limiter(name, limiterSettings(name, options), clock)
      limiters.push(created)
      services.onLimiter?.(created)
      return created
    },
    warnOnce: (code, message) => logger.warnOnce(code, message),
    onShutdown: lifecycle.onShutdown,
  }
  return services
}

/** Whether something, such as `tracehound/redis`, shares the rate limits between processes. */
export function areLimitsShared(services: Services): boolean {
  return services.onLimiter !== undefined
}
