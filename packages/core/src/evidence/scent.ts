// What goes into the agent, and what comes out.

import type { Severity } from '../chain/severity.js'
import type { TracehoundError } from '../errors.js'
import type { Facts } from './context.js'

/**
 * The kind of attack that a detector names. The listed values are suggestions: any token of 1 to 64
 * letters, digits, dots, dashes and underscores will do, if it starts with a letter or a digit.
 */
export type Category =
  'injection' | 'ddos' | 'flood' | 'spam' | 'malware' | 'unknown' | (string & {})

/** A detector's verdict on a request. Tracehound records it, and never makes one of its own. */
export interface Threat {
  /** The kind of attack. It is also the first part of the evidence's signature. */
  category: Category
  /** How serious the attack is. When room runs out, lower severities give way to higher ones. */
  severity: Severity
  /** The detector's name, such as `cloudflare`. Without it, no provider is recorded. */
  provider?: string | undefined
  /** The ids of the rules that matched; the first 64 are kept. Without it, none are recorded. */
  ruleIds?: readonly string[] | undefined
  /** The detector's score, on its own scale. Without it, no score is recorded. */
  score?: number | undefined
  /** The detector's own id for the request. Without it, none is recorded. */
  requestId?: string | undefined
  /**
   * How the verdict was read, such as the mapping, the values used, or the place in a detector's
   * log file. The first 24 facts are kept. Without it, none are recorded.
   */
  provenance?: Facts | undefined
}

/** Who sent a request. */
export interface ScentSource {
  /** The client's address, in any spelling. The rate limiter counts by it. */
  ip: string
  /** The address of the socket's peer, where that is a proxy. Without it, none is recorded. */
  peer?: string | undefined
  /** The User-Agent header; the first 512 characters are kept. Without it, none is recorded. */
  userAgent?: string | undefined
  /** Facts about the TLS connection, such as its cipher. Without it, none are recorded. */
  tls?: Facts | undefined
}

/** Says what a scent's `ingressBytes` are, and what they lack. */
export interface Ingress {
  /**
   * `http` for an HTTP request with its request line and headers, or `record` for a detector's own
   * log record. Without it, the evidence is recorded as plain bytes.
   */
  format?: 'http' | 'record' | undefined
  /** Whether the bytes are only a part of the request. Default: false. */
  truncated?: boolean | undefined
  /** Why the bytes are cut short or rebuilt. Without it, no notes are recorded. */
  notes?: readonly string[] | undefined
  /**
   * The size of the whole request in bytes, where only its start is given. It is compared with
   * `maxPayloadSize`. Default: the length of `ingressBytes`.
   */
  fullSize?: number | undefined
}

/** One request, as it is given to `agent.intercept`. It is flagged if it has a `threat`. */
export interface Scent {
  /** The trace id, by which the request is found later. `generateSecureId` makes one. */
  id: string
  /** When the request arrived, in milliseconds since the Unix epoch. */
  timestamp: number
  /** Who sent the request. */
  source: ScentSource
  /**
   * The request as a JSON value, which is kept as RFC 8785 canonical JSON. It is read only if the
   * scent is flagged. Without it, a flagged scent must have `ingressBytes`.
   */
  payload?: unknown
  /** The exact bytes to keep as evidence. Without them, `payload` is the evidence. */
  ingressBytes?: Uint8Array | ArrayBuffer | undefined
  /** Describes `ingressBytes`. Without it, they are recorded as complete, plain bytes. */
  ingress?: Ingress | undefined
  /** A detector's verdict. Without it, the scent is clean and nothing is kept. */
  threat?: Threat | null | undefined
}

/** Describes captured evidence. It gives no access to the bytes, so it is safe to log. */
export interface EvidenceHandle {
  /** The evidence's content id: `<category>:<SHA-256 of the bytes, in hex>`. */
  readonly signature: string
  /** The scent's id, clipped to 128 characters. */
  readonly traceId: string
  /** The category of the detector's verdict. */
  readonly category: Category
  /** The severity of the detector's verdict. */
  readonly severity: Severity
  /** The size of the evidence in bytes. */
  readonly size: number
  /** Always `metadata_only`, as a reminder that a handle carries no part of the request. */
  readonly membrane: 'metadata_only'
}

/** What `agent.intercept` did with a scent. Switch on `status` to reach the other fields. */
export type InterceptResult =
  | {
      /**
       * The source is over its rate limit. A flagged scent is kept if an adapter passes it on to
       * the application, or if `keepRateLimited` allows. Otherwise it is counted in a gap.
       */
      status: 'rate_limited'
      /** The milliseconds until the source's next request would be allowed. */
      retryAfter: number
      /** The scent's id, clipped to 128 characters. Without it, the scent was not kept. */
      traceId?: string
    }
  | {
      /** The scent has no `threat`. Its payload was not read, and nothing is kept. */
      status: 'clean'
    }
  | {
      /**
       * The evidence is larger than `maxPayloadSize`, or nested more than 256 levels deep. At most
       * its first 16 KiB are kept.
       */
      status: 'payload_too_large'
      /** The `maxPayloadSize` that applied, in bytes. */
      limit: number
    }
  | {
      /** The scent is flagged, but its bytes were not captured. `reason` says why. */
      status: 'ignored'
      /** The evidence's content id: `<category>:<SHA-256 of the bytes, in hex>`. */
      signature: string
      /**
       * `duplicate`: the same bytes are quarantined already, so the scent is kept as a repeat.
       * `pressure`: there is no room at its severity, so it is only counted in a gap.
       */
      reason: 'duplicate' | 'pressure'
    }
  | {
      /** The evidence was captured. It is in memory, and on its way to the store, if any. */
      status: 'quarantined'
      /** Describes the evidence, without its bytes. */
      handle: EvidenceHandle
    }
  | {
      /**
       * The scent could not be taken, through a fault of the caller or of Tracehound. A flagged
       * scent is counted in a gap.
       */
      status: 'error'
      /** What went wrong. It is safe to log. */
      error: TracehoundError
    }
