// The records that lie beside evidence in the vault. They hold the personal data, so they can be erased.

import { unpack } from '../chain/messagepack.js'
import {
  isCount,
  isFlag,
  isMap,
  isNumber,
  isText,
  listOf,
  mapOf,
  optional,
  type Shape,
} from '../chain/shape.js'
import { IntegrityError } from '../errors.js'

export type Facts = Record<string, string | number | boolean>

/** `json` is a canonical payload, `bytes` is `ingressBytes`, `record` is a detector's own log record. */
export type EvidenceFormat = 'json' | 'bytes' | 'http' | 'record'

/** Who sent a capture or sighting, when, and who flagged it. */
export interface Context {
  id: string
  time: number
  ip: string
  format: EvidenceFormat
  peer?: string
  userAgent?: string
  tls?: Facts
  provider?: string
  ruleIds?: string[]
  score?: number
  requestId?: string
  provenance?: Facts
  truncated?: boolean
  notes?: string[]
}

/** One of a gap's leading sources. The count is a lower bound. */
export interface GapSource {
  ip: string
  count: number
}

/** Who ran a command, and why. */
export interface Note {
  actor: string
  reason?: string
  /** Random, so that the hash in the chain does not give the rest away. */
  salt: string
}

export interface CompletedAnalysis {
  status: 'completed'
  sha256: string
  /** Shannon entropy in bits per byte. */
  entropy: number
  contentType: { detected: string; declared: string | null; mismatch: boolean }
  layers: string[]
  /** Whether a limit stopped the peeling or the search for indicators. */
  limited: boolean
  indicators: { urls: string[]; hosts: string[]; addresses: string[] }
  similarity: string
  /** What the user's analysers returned, by name. */
  custom?: Record<string, unknown>
}

export type Analysis = CompletedAnalysis | { status: 'failed'; reason: string }

const text = optional(isText)
const texts = listOf(isText)
const isContext = mapOf({
  id: isText,
  time: isNumber,
  ip: isText,
  format: isText,
  peer: text,
  userAgent: text,
  tls: optional(isMap),
  provider: text,
  ruleIds: optional(texts),
  score: optional(isNumber),
  requestId: text,
  provenance: optional(isMap),
  truncated: optional(isFlag),
  notes: optional(texts),
})
const isCompleted = mapOf({
  status: (status) => status === 'completed',
  sha256: isText,
  entropy: isNumber,
  contentType: mapOf({
    detected: isText,
    declared: (type) => type === null || isText(type),
    mismatch: isFlag,
  }),
  layers: texts,
  limited: isFlag,
  indicators: mapOf({ urls: texts, hosts: texts, addresses: texts }),
  similarity: isText,
  custom: optional(isMap),
})
const isFailed = mapOf({ status: (status) => status === 'failed', reason: isText })
const isGapSource = mapOf({ ip: isText, count: isCount })
const isNote = mapOf({ actor: isText, reason: text })

function decode<T>(bytes: Uint8Array, shape: Shape, what: string): T {
  const value = unpack(bytes)
  if (!shape(value)) throw new IntegrityError(`the ${what} record is malformed`)
  return value as T
}

export const decodeContext = (bytes: Uint8Array): Context => decode(bytes, isContext, 'context')
export const decodeAnalysis = (bytes: Uint8Array): Analysis =>
  decode(bytes, (value) => isCompleted(value) || isFailed(value), 'analysis')
export const decodeGapSource = (bytes: Uint8Array): GapSource =>
  decode(bytes, isGapSource, 'gap source')
export const decodeNote = (bytes: Uint8Array): Note => decode(bytes, isNote, 'note')
