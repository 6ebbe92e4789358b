// The events that Tracehound announces. They carry metadata only, and never a part of a request.

import type { Severity } from '../chain/severity.js'
import type { Category, EvidenceHandle } from '../evidence/scent.js'

/** Reports that a metric has gone above one of the watcher's thresholds. */
export interface Alert {
  /** The name of the counter or gauge, as the threshold gave it. */
  metric: string
  /** A gauge's value, or a counter's increase over the threshold's window. */
  value: number
  /** The threshold that the value exceeded. */
  above: number
  /** When the alert was raised, in milliseconds since the Unix epoch. */
  time: number
  /**
   * How many of the checks since the last alert found the threshold exceeded, but raised no alert
   * because of `throttleMs`. There is one check each second.
   */
  suppressed: number
}

/** The payload of each type of event. */
export interface EventPayloads {
  /** A valid flagged scent has passed the rate limiter. It may yet be a repeat, or be shed. */
  'threat.detected': {
    /** The scent's id. */
    traceId: string
    /** The evidence's content id: `<category>:<SHA-256 of the bytes, in hex>`. */
    signature: string
    /** The category of the detector's verdict. */
    category: Category
    /** The severity of the detector's verdict. */
    severity: Severity
    /** The client's address in canonical form, or undefined if the source is not an address. */
    ip: string | undefined
  }
  /** New evidence has been captured. A repeat of quarantined bytes does not cause this event. */
  'evidence.quarantined': {
    /** Describes the evidence, without its bytes. */
    handle: EvidenceHandle
  }
  /** Evidence has left the quarantine. Its copy in the store is not affected. */
  'evidence.evicted': {
    /** The id of the scent that brought the evidence. */
    traceId: string
    /** The evidence's content id. */
    signature: string
    /** The severity with which it was captured. */
    severity: Severity
    /** `evicted` if it made room for other evidence, or `expired` after `quarantine.ttlMs`. */
    reason: 'evicted' | 'expired'
  }
  /** The agent has refused a scent because its source is over a rate limit. */
  'rate_limit.exceeded': {
    /** The client's address in canonical form, or undefined if the source is not an address. */
    ip: string | undefined
    /** Whether the scent had a threat, and so was counted in a gap. */
    flagged: boolean
    /** The milliseconds until the source's next request would be allowed. */
    retryAfter: number
  }
  /** The analysis of a capture has ended. The full analysis goes only to the vault. */
  'hound.completed': {
    /** The id of the scent that brought the evidence. */
    traceId: string
    /** The evidence's content id. */
    signature: string
  } & (
    | {
        /** A hound analysed the evidence. */
        status: 'completed'
        /** Shannon entropy in bits per byte, from 0 to 8. Compressed data is close to 8. */
        entropy: number
        /** The media type that the content looks like, from a fixed list, or `empty`. */
        contentType: string
        /** Whether that contradicts the request's Content-Type header. */
        mismatch: boolean
        /** How many layers of compression or encoding were found. */
        layers: number
        /** How many URLs, host names and addresses were found. */
        indicators: number
      }
    | {
        /** The evidence could not be analysed. It is kept all the same. */
        status: 'failed'
        /** `crashed`, `timeout`, `memory`, `nonsense` (an invalid answer) or `not_started`. */
        reason: string
      }
  )
  /** A commit is durable, and has a new signed checkpoint. Keep a copy off the host. */
  'checkpoint.sealed': {
    /** The name of the log that the checkpoint belongs to. */
    origin: string
    /** The number of entries that the checkpoint covers. */
    size: number
    /** The signed text, which `tracehound verify --since` takes as a file. */
    checkpoint: string
  }
  /** A critical fault has started. The application keeps running. */
  'system.panic': {
    /** Names the fault for programs, such as `store_failed`. */
    code: string
    /** Describes the fault for people. */
    message: string
  }
  /** A metric has gone above one of the watcher's thresholds. */
  'watcher.alert': Alert
  /** A rule from `tracehound/rules` has matched a request. */
  'rule.matched': {
    /** The rule's name. */
    rule: string
    /** Whether the rule only reports its matches, and does not flag the request. */
    dryRun: boolean
    /** The client's address in canonical form, or undefined if the source is not an address. */
    ip: string | undefined
  }
}

/** The name of a type of event, such as `evidence.quarantined`. */
export type EventType = keyof EventPayloads

/** An event, as a listener gets it. Checking `type` narrows the type of `payload`. */
export type TracehoundEvent<T extends EventType = EventType> = {
  [K in T]: {
    /** What has happened. */
    type: K
    /** When it happened, in milliseconds since the Unix epoch. */
    timestamp: number
    /** The details, which depend on `type`. */
    payload: EventPayloads[K]
  }
}[T]

/** Every type of event. */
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
