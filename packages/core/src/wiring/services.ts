// What adapters need of an instance beyond its public face. They reach it through the agent.

import type { Agent, InterceptOptions } from '../agent/agent.js'
import type { Clock } from '../clock.js'
import type { InterceptResult, Scent } from '../evidence/scent.js'
import type { Limiter } from '../limiter/limiter.js'
import type { RateLimitOptions } from '../limiter/options.js'
import { badOption } from '../option-checks.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import type { Faults } from '../telemetry/faults.js'
import type { Metrics } from '../telemetry/metrics.js'
import type { EventBus } from '../telemetry/notifications.js'

/** Registered, so that two bundled copies of the package agree on it. */
export const SERVICES: symbol = Symbol.for('tracehound.host')

export interface Services {
  readonly clock: Clock
  readonly maxPayloadSize: number
  readonly limiter: Limiter | undefined
  /** The instance's limiter, then those of routes and rules. */
  readonly limiters: readonly Limiter[]
  readonly writeQueue: WriteQueue | undefined
  readonly metrics: Metrics
  readonly faults: Faults
  readonly events: EventBus
  /** Set once limits are shared between processes. It is told of each later limiter. */
  onLimiter: ((limiter: Limiter) => void) | undefined
  intercept(scent: Scent, terms: InterceptOptions): InterceptResult
  createLimiter(name: string, options: RateLimitOptions): Limiter
  warnOnce(code: string, message: string): void
  /** Runs at shutdown, while the agent still takes scents. Returns a function that withdraws it. */
  onShutdown(task: () => void): () => void
}

export function servicesOf(agent: Agent): Services {
  const host = (agent as unknown as Record<symbol, Services> | undefined)?.[SERVICES]
  if (host === undefined)
    throw badOption('agent', 'the agent of a createTracehound instance', agent)
  return host
}
