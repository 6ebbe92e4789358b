// The entry point `tracehound`: `createTracehound`, and the types of its options and results.

export type { Agent, AgentStats } from './agent/agent.js'
export type { Severity } from './chain/severity.js'
export type { Clock } from './clock.js'
export { type ErrorCode, IntegrityError, TracehoundError } from './errors.js'
export type {
  Category,
  EvidenceHandle,
  Ingress,
  InterceptResult,
  Scent,
  ScentSource,
  Threat,
} from './evidence/scent.js'
export { generateSecureId } from './evidence/secure-id.js'
export type { HoundPoolOptions } from './hounds/options.js'
export type { HoundPool, HoundStats } from './hounds/pool.js'
export type { KeepRateLimitedOptions } from './limiter/keep-allowance.js'
export type { RateLimitDecision, RateLimiter, RateLimitRequest } from './limiter/limiter.js'
export type { RateLimitOptions } from './limiter/options.js'
export type { Disk, FileInfo } from './store/files/disk.js'
export type { Alert, EventType, TracehoundEvent } from './telemetry/events.js'
export type { Health, HealthReason } from './telemetry/faults.js'
export type { Logger } from './telemetry/logger.js'
export type { Notifications } from './telemetry/notifications.js'
export type { Snapshot } from './telemetry/snapshot.js'
export type { Threshold, Watcher } from './telemetry/watcher.js'
export type { WebhookOptions } from './telemetry/webhook-options.js'
export { createTracehound } from './wiring/create-tracehound.js'
export type { AuditChain, QuarantineView, Tracehound } from './wiring/instance.js'
export type { Retention, StoreOptions, TracehoundOptions } from './wiring/options.js'
