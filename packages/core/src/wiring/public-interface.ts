// Builds the object that `createTracehound` returns. Each part is wrapped in a view that has only
// its public methods, so that the application cannot reach the bytes of evidence through it.

import type { Agent } from '../agent/agent.js'
import type { HoundPool, HoundStats } from '../hounds/pool.js'
import type { RateLimiter } from '../limiter/limiter.js'
import type { Notifications } from '../telemetry/notifications.js'
import type { Watcher } from '../telemetry/watcher.js'
import type { AuditChain, QuarantineView, Tracehound } from './instance.js'
import type { Parts } from './parts.js'
import { SERVICES, type Services } from './services.js'
import type { Wiring } from './start.js'

/** The limiter of an instance with `rateLimit: false`. */
const UNLIMITED: RateLimiter = {
  check: () => ({
    allowed: true,
    limit: Number.POSITIVE_INFINITY,
    remaining: Number.POSITIVE_INFINITY,
    resetMs: 0,
    retryAfterMs: 0,
  }),
}

/** The counts of an instance with `houndPool: false`. */
const NO_HOUND_STATS: HoundStats = {
  completed: 0,
  failed: 0,
  skipped: 0,
  restarts: 0,
  queued: 0,
  running: 0,
}

function agentView({ interceptor }: Parts, services: Services): Agent {
  const agent: Agent = {
    intercept: (scent) => interceptor.intercept(scent),
    getStats: () => ({ ...interceptor.stats }),
  }
  // The property is not enumerable, so logging or copying the agent does not expose the services.
  return Object.defineProperty(agent, SERVICES, { value: services })
}

function quarantineView({ quarantine }: Parts): QuarantineView {
  return {
    get count() {
      return quarantine.count
    },
    get bytes() {
      return quarantine.bytes
    },
    has: (signature) => quarantine.find(signature) !== undefined,
  }
}

function auditChainView({ writeQueue }: Parts): AuditChain {
  return {
    get origin() {
      return writeQueue?.latest?.origin
    },
    get size() {
      return writeQueue?.latest?.size
    },
    get checkpoint() {
      // Whoever asks for the text may keep it, to compare the log with it one day.
      if (writeQueue?.latest) writeQueue.keepProvable(writeQueue.latest)
      return writeQueue?.latest?.checkpoint
    },
    get verifierKey() {
      return writeQueue?.latest?.verifierKey
    },
  }
}

function rateLimiterView({ limiter }: Parts): RateLimiter {
  if (limiter === undefined) return UNLIMITED
  return { check: (ip, request) => limiter.check(ip, request) }
}

function houndPoolView({ pool }: Parts): HoundPool {
  return {
    drain: async () => pool?.drain(),
    getStats: () => pool?.getStats() ?? { ...NO_HOUND_STATS },
  }
}

function watcherView({ watcher }: Parts): Watcher {
  return {
    watch: (threshold) => watcher.watch(threshold),
    alerts: () => watcher.alerts(),
  }
}

function notificationsView({ events }: Parts): Notifications {
  return {
    on: (type, listener) => events.on(type, listener),
    off: (type, listener) => events.off(type, listener),
    subscribe: (types) => events.subscribe(types),
  }
}

/** None of the returned functions needs `this`, so each can be passed as a callback. */
export function publicInterfaceOf(wiring: Wiring): Tracehound {
  const { parts, services, lifecycle, takeSnapshot } = wiring
  return {
    agent: agentView(parts, services),
    quarantine: quarantineView(parts),
    auditChain: auditChainView(parts),
    rateLimiter: rateLimiterView(parts),
    houndPool: houndPoolView(parts),
    watcher: watcherView(parts),
    notifications: notificationsView(parts),
    snapshot: takeSnapshot,
    metrics: () => parts.metrics.prometheus(),
    flush: async () => parts.writeQueue?.flush(),
    shutdown: lifecycle.shutdown,
  }
}
