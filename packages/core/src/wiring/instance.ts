// The public face of a running instance.

import type { Agent } from '../agent/agent.js'
import type { HoundPool } from '../hounds/pool.js'
import type { RateLimiter } from '../limiter/limiter.js'
import type { Notifications } from '../telemetry/notifications.js'
import type { Snapshot } from '../telemetry/snapshot.js'
import type { Watcher } from '../telemetry/watcher.js'

export interface QuarantineView {
  readonly count: number
  readonly bytes: number
  has(signature: string): boolean
}

/** This process's log as of its last commit. All are undefined without a store, or before one is open. */
export interface AuditChain {
  readonly origin: string | undefined
  readonly size: number | undefined
  readonly checkpoint: string | undefined
  readonly verifierKey: string | undefined
}

export interface Tracehound {
  readonly agent: Agent
  readonly quarantine: QuarantineView
  readonly auditChain: AuditChain
  readonly rateLimiter: RateLimiter
  readonly houndPool: HoundPool
  readonly watcher: Watcher
  readonly notifications: Notifications
  snapshot(): Snapshot
  /** Every counter and gauge, in Prometheus' text format. */
  metrics(): string
  /** Resolves once everything before it is durable. Rejects if that could not be stored. */
  flush(): Promise<void>
  /** Stores what is waiting and stops, before it returns. It also runs when the process exits. */
  shutdown(): void
}
