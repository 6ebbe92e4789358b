// What adapters get from an instance beyond its public interface. They reach it through the agent,
// so that `agent` is the only option that a user has to pass to them.

import type { Agent, InterceptOptions } from '../agent/agent.js'
import type { Clock } from '../clock.js'
import type { InterceptResult, Scent } from '../evidence/scent.js'
import type { KeepAllowance } from '../limiter/keep-allowance.js'
import type { Limiter } from '../limiter/limiter.js'
import type { RateLimitOptions } from '../limiter/options.js'
import { badOption } from '../option-checks.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import type { Faults } from '../telemetry/faults.js'
import type { Metrics } from '../telemetry/metrics.js'
import type { EventBus } from '../telemetry/notifications.js'

/**
 * The key of the hidden property in which an agent carries its services. The symbol is registered,
 * so that two bundled copies of the package agree on it. They must be of the same release, because
 * `Services` is not a public interface.
 */
export const SERVICES: symbol = Symbol.for('tracehound.host')

/** What may be asked of the write queue from outside the core. Only the agent adds to it. */
export type WriteQueueView = Readonly<
  Pick<WriteQueue, 'options' | 'latest' | 'failure' | 'backlogBytes' | 'hasRoom' | 'flush'>
>

/**
 * The parts of an instance that adapters, rules and the command line's intake are built on. Its own
 * functions do not need `this`, so they can be destructured.
 */
export interface Services {
  /** The instance's clock. Use it for times and timers, so that an injected clock governs them. */
  readonly clock: Clock
  /** The instance's limit on evidence in bytes, which applies unless a route sets its own. */
  readonly maxPayloadSize: number
  /** The instance's own rate limiter. Undefined with `rateLimit: false`. */
  readonly limiter: Limiter | undefined
  /** Every limiter so far: the instance's own, and then those that `createLimiter` has made. */
  readonly limiters: readonly Limiter[]
  /** Says which flagged requests are kept although they are refused for their rate. */
  readonly keepAllowance: KeepAllowance
  /**
   * Tells where the store is, whether there is room, whether the disk is failing, and what was
   * last committed. Undefined with `store: false`.
   */
  readonly writeQueue: WriteQueueView | undefined
  /** Registers counters and gauges, which then show in snapshots and in the Prometheus text. */
  readonly metrics: Metrics
  /** Takes faults, so that they are counted, logged once and shown in health. */
  readonly faults: Faults
  /** Emits events to the application's listeners and webhooks. */
  readonly events: EventBus
  /**
   * Is called with each limiter that `createLimiter` makes. Whoever shares limits between processes
   * sets it, and the instance takes that as the sign that limits are shared.
   */
  onLimiter: ((limiter: Limiter) => void) | undefined
  /**
   * Does what `agent.intercept` does, but with the rate-limit decision and the size limit that the
   * caller has settled for this request. It does not ask the instance's limiter.
   */
  intercept(scent: Scent, options: InterceptOptions): InterceptResult
  /**
   * Makes a limiter for a route or a rule, which lives as long as the instance. Errors about the
   * options use `name`, and a shared store keys on it, so it must be the same in every process.
   */
  createLimiter(name: string, options: RateLimitOptions): Limiter
  /** Logs advice about the set-up, once for each code. Unlike a fault, it leaves health alone. */
  warnOnce(code: string, message: string): void
  /**
   * Runs `task` at the start of shutdown, while the agent still takes scents. Returns a function
   * that withdraws the task.
   */
  onShutdown(task: () => void): () => void
}

/** The services behind an agent. Throws `invalid_option` if `createTracehound` did not make it. */
export function servicesOf(agent: Agent): Services {
  const services = (agent as unknown as Record<symbol, Services> | undefined)?.[SERVICES]
  if (services === undefined) {
    throw badOption('agent', 'the agent of a createTracehound instance', agent)
  }
  return services
}
