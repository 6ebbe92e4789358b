// The events that Tracehound announces. They carry metadata only.

import type { Severity } from '../chain/severity.js'
import type { Category, EvidenceHandle } from '../evidence/scent.js'

export interface Alert {
  metric: string
  /** A gauge's value, or a counter's increase over the threshold's window. */
  value: number
  above: number
  time: number
  /** Seconds in which the threshold was passed and no alert was sent, since the last one. */
  suppressed: number
}

export interface EventPayloads {
  /** `ip` is undefined where the source is not an address. */
  'threat.detected': {
    traceId: string
    signature: string
    category: Category
    severity: Severity
    ip: string | undefined
  }
  'evidence.quarantined': { handle: EvidenceHandle }
  'evidence.evicted': {
    traceId: string
    signature: string
    severity: Severity
    reason: 'evicted' | 'expired'
  }
  'rate_limit.exceeded': { ip: string | undefined; flagged: boolean; retryAfter: number }
  'hound.completed': { traceId: string; signature: string } & (
    | {
        status: 'completed'
        entropy: number
        contentType: string
        mismatch: boolean
        layers: number
        indicators: number
      }
    | { status: 'failed'; reason: string }
  )
  'checkpoint.sealed': { origin: string; size: number; checkpoint: string }
  'system.panic': { code: string; message: string }
  'watcher.alert': Alert
  'rule.matched': { rule: string; dryRun: boolean; ip: string | undefined }
}

export type EventType = keyof EventPayloads

export type TracehoundEvent<T extends EventType = EventType> = {
  [K in T]: { type: K; timestamp: number; payload: EventPayloads[K] }
}[T]

export const EVENT_TYPES: readonly EventType[] = [
  'threat.detected',
  'evidence.quarantined',
  'evidence.evicted',
  'rate_limit.exceeded',
  'hound.completed',
  'checkpoint.sealed',
  'system.panic',
  'watcher.alert',
  'rule.matched',
]
