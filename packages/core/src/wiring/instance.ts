// The public interface of a running instance.

import type { Agent } from '../agent/agent.js'
import type { HoundPool } from '../hounds/pool.js'
import type { RateLimiter } from '../limiter/limiter.js'
import type { Notifications } from '../telemetry/notifications.js'
import type { Snapshot } from '../telemetry/snapshot.js'
import type { Watcher } from '../telemetry/watcher.js'

/** A live view of the quarantine, which is the evidence in memory. It gives no access to bytes. */
export interface QuarantineView {
  /** How many pieces of evidence are in memory. */
  readonly count: number
  /** Their total size in bytes. */
  readonly bytes: number
  /** Whether the evidence with this signature is in memory. It does not look in the store. */
  has(signature: string): boolean
}

/**
 * A live view of this process's log in the store, as of its last commit. Every field is undefined
 * without a store, and until the log is open.
 */
export interface AuditChain {
  /** The name of the log, which is the first line of its checkpoints. */
  readonly origin: string | undefined
  /** The number of entries that the latest checkpoint covers. */
  readonly size: number | undefined
  /** The signed text of the latest checkpoint. A copy off the host exposes a later rewrite. */
  readonly checkpoint: string | undefined
  /** The store's first public key, with which anyone can verify it. It vouches for later keys. */
  readonly verifierKey: string | undefined
}

/** A running instance, as `createTracehound` returns it. An application usually has one. */
export interface Tracehound {
  /** Takes scents. Give it to an adapter, or call its `intercept` yourself. */
  readonly agent: Agent
  /** How much evidence is in memory. */
  readonly quarantine: QuarantineView
  /** The latest checkpoint of this process's log, and the key that verifies it. */
  readonly auditChain: AuditChain
  /** The limiter that the agent uses. With `rateLimit: false`, it allows everything. */
  readonly rateLimiter: RateLimiter
  /** The child processes that analyse captures. */
  readonly houndPool: HoundPool
  /** Thresholds on metrics, and the alerts that they have raised. */
  readonly watcher: Watcher
  /** The instance's events, for listeners or a `for await` loop. */
  readonly notifications: Notifications
  /** Returns the present health, counters, gauges and checkpoint. */
  snapshot(): Snapshot
  /** Returns every counter and gauge in Prometheus's text format, for you to serve. */
  metrics(): string
  /**
   * Resolves once everything that was intercepted before the call would survive a power loss.
   * Rejects with `store_failed` if it could not be stored. Without a store, it resolves at once.
   */
  flush(): Promise<void>
  /**
   * Stores what is waiting and stops the instance, and blocks until that is done. A second call
   * does nothing. It runs by itself when the process exits, and before SIGTERM or SIGINT ends the
   * process, unless `handleSignals` is false.
   */
  shutdown(): void
}
