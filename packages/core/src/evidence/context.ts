// The records that lie beside evidence in the vault, and the checks for reading them back.
// Personal data goes into these records and not into the chain, so that it can be erased.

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

/** Named values that describe something, such as a TLS connection. They cannot be nested. */
export type Facts = Record<string, string | number | boolean>

/**
 * What the bytes of evidence are: `json` is a payload as canonical JSON, `http` is an HTTP request,
 * `record` is a detector's own log record, and `bytes` is any other `ingressBytes`.
 */
export type EvidenceFormat = 'json' | 'bytes' | 'http' | 'record'

/**
 * Who sent a capture or sighting, when, and who flagged it. The optional fields are clipped copies
 * of the fields with the same names in the scent's `source`, `threat` and `ingress`.
 */
export interface Context {
  /** The trace id. */
  id: string
  /** The scent's timestamp, in milliseconds since the Unix epoch. */
  time: number
  /** The client's address, as the scent spelt it. */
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
  /** Set if the evidence is only a part of the request, whether the caller or the agent cut it. */
  truncated?: boolean
  notes?: string[]
}

/** One of the sources that sent the most of a gap's requests. */
export interface GapSource {
  ip: string
  /** The source sent at least this many. */
  count: number
}

/** Who ran a command, and why. */
export interface Note {
  actor: string
  reason?: string
  /** The name of the case for which a hold is placed or released. */
  case?: string
  /** Random, so that nobody can guess the other fields from the note's hash in the chain. */
  salt: string
}

/** What a hound found in one piece of evidence. */
export interface CompletedAnalysis {
  status: 'completed'
  /** The hound's own hash of the evidence, in hex. */
  sha256: string
  /** Shannon entropy in bits per byte. */
  entropy: number
  /** What the content looks like, what its Content-Type header says, and whether they conflict. */
  contentType: { detected: string; declared: string | null; mismatch: boolean }
  /** The encodings that were decoded, such as `gzip` and `base64`, in the order met. */
  layers: string[]
  /** Whether a limit stopped the decoding or the search for indicators. */
  limited: boolean
  /** The URLs, host names and addresses that the decoded evidence mentions. */
  indicators: { urls: string[]; hosts: string[]; addresses: string[] }
  /** The digest that `similarityOf` compares. */
  similarity: string
  /** What the user's analysers returned, by name. */
  custom?: Record<string, unknown>
}

/** The result of a hound's work on one piece of evidence. */
export type Analysis = CompletedAnalysis | { status: 'failed'; reason: string }

const isOptionalText = optional(isText)
const isTextList = listOf(isText)

const isContext = mapOf({
  id: isText,
  time: isNumber,
  ip: isText,
  format: isText,
  peer: isOptionalText,
  userAgent: isOptionalText,
  tls: optional(isMap),
  provider: isOptionalText,
  ruleIds: optional(isTextList),
  score: optional(isNumber),
  requestId: isOptionalText,
  provenance: optional(isMap),
  truncated: optional(isFlag),
  notes: optional(isTextList),
})

const isCompletedAnalysis = mapOf({
  status: (status) => status === 'completed',
  sha256: isText,
  entropy: isNumber,
  contentType: mapOf({
    detected: isText,
    declared: (type) => type === null || isText(type),
    mismatch: isFlag,
  }),
  layers: isTextList,
  limited: isFlag,
  indicators: mapOf({ urls: isTextList, hosts: isTextList, addresses: isTextList }),
  similarity: isText,
  custom: optional(isMap),
})
const isFailedAnalysis = mapOf({ status: (status) => status === 'failed', reason: isText })
const isAnalysis: Shape = (value) => isCompletedAnalysis(value) || isFailedAnalysis(value)

const isGapSource = mapOf({ ip: isText, count: isCount })
const isNote = mapOf({ actor: isText, reason: isOptionalText, case: isOptionalText })

function decode<T>(bytes: Uint8Array, hasShape: Shape, recordName: string): T {
  const value = unpack(bytes)
  if (!hasShape(value)) throw new IntegrityError(`the ${recordName} record is malformed`)
  return value as T
}

/** Reads the context of a trace. Throws an IntegrityError if the record is malformed. */
export function decodeContext(bytes: Uint8Array): Context {
  return decode(bytes, isContext, 'context')
}

/** Reads a hound's analysis. Throws an IntegrityError if the record is malformed. */
export function decodeAnalysis(bytes: Uint8Array): Analysis {
  return decode(bytes, isAnalysis, 'analysis')
}

/** Reads one source of a gap. Throws an IntegrityError if the record is malformed. */
export function decodeGapSource(bytes: Uint8Array): GapSource {
  return decode(bytes, isGapSource, 'gap source')
}

/** Reads an operator's note. Throws an IntegrityError if the record is malformed. */
export function decodeNote(bytes: Uint8Array): Note {
  return decode(bytes, isNote, 'note')
}
