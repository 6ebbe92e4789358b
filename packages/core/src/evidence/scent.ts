// What goes into the agent, and what comes out.

import type { Severity } from '../chain/severity.js'
import type { TracehoundError } from '../errors.js'
import type { Facts } from './context.js'

export type Category =
  'injection' | 'ddos' | 'flood' | 'spam' | 'malware' | 'unknown' | (string & {})

/** A detector's verdict. */
export interface Threat {
  category: Category
  severity: Severity
  provider?: string | undefined
  ruleIds?: readonly string[] | undefined
  score?: number | undefined
  /** The detector's own id for the request. */
  requestId?: string | undefined
  /** How the verdict was read: the mapping, the values used, the place in a log. */
  provenance?: Facts | undefined
}

export interface ScentSource {
  ip: string
  /** The socket's peer, where that is a proxy. */
  peer?: string | undefined
  userAgent?: string | undefined
  tls?: Facts | undefined
}

/** What `ingressBytes` are, and what they lack. */
export interface Ingress {
  format?: 'http' | 'record' | undefined
  truncated?: boolean | undefined
  /** Why the bytes are cut short or rebuilt. */
  notes?: readonly string[] | undefined
  /** The size of the whole, where only its start is given. */
  fullSize?: number | undefined
}

export interface Scent {
  /** The trace id. */
  id: string
  timestamp: number
  source: ScentSource
  payload?: unknown
  ingressBytes?: Uint8Array | ArrayBuffer | undefined
  ingress?: Ingress | undefined
  threat?: Threat | null | undefined
}

export interface EvidenceHandle {
  readonly signature: string
  readonly traceId: string
  readonly category: Category
  readonly severity: Severity
  readonly size: number
  readonly membrane: 'metadata_only'
}

export type InterceptResult =
  | { status: 'rate_limited'; retryAfter: number }
  | { status: 'clean' }
  | { status: 'payload_too_large'; limit: number }
  | { status: 'ignored'; signature: string; reason: 'duplicate' | 'pressure' }
  | { status: 'quarantined'; handle: EvidenceHandle }
  | { status: 'error'; error: TracehoundError }
