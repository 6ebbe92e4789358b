// Reads a flagged scent into a trace: the one record that goes from the agent to the write queue.

import { types } from 'node:util'
import { digestHex } from '../chain/node-suite.js'
import type { Severity } from '../chain/severity.js'
import { type CanonicalEncoder, MAX_DEPTH } from '../evidence/canonical-json.js'
import type { Context, EvidenceFormat } from '../evidence/context.js'
import type { Category, Ingress, Scent, Threat } from '../evidence/scent.js'
import { checkFlagged, invalidScent } from './scent-checks.js'
import { contextOf } from './scent-context.js'

/** How much of an oversized payload is kept. */
export const TRUNCATED_BYTES = 16_384
const NO_BYTES = new Uint8Array(0)

function viewOf(ingressBytes: unknown): Uint8Array {
  if (types.isUint8Array(ingressBytes)) return ingressBytes
  if (types.isAnyArrayBuffer(ingressBytes)) return new Uint8Array(ingressBytes)
  throw invalidScent('scent.ingressBytes must be a Uint8Array or an ArrayBuffer')
}

/** One flagged request, checked and hashed. It lives only as long as the call of `intercept`. */
export class Trace {
  readonly id: string
  readonly category: Category
  readonly severity: Severity
  /** The rank of the severity. */
  readonly rank: number
  readonly context: Context
  /** The SHA-256 of the evidence. */
  readonly hashHex: string
  /** The content id of the evidence. Traces with the same signature share one copy of it. */
  readonly signature: string
  /** The bytes to keep. They belong to the caller or the encoder, so whoever keeps them copies. */
  evidence: Uint8Array = NO_BYTES
  format: EvidenceFormat = 'json'
  /** Says why only the start of the evidence is kept. Undefined if the payload is within limits. */
  truncationNote: string | undefined

  /** Throws if the scent is malformed, or if reading it throws. */
  constructor(scent: Scent, threat: Threat, maxPayloadSize: number, encoder: CanonicalEncoder) {
    this.rank = checkFlagged(scent, threat)

    const { ingressBytes, ingress } = scent
    if (ingressBytes === undefined || ingressBytes === null) {
      this.readPayload(scent.payload, maxPayloadSize, encoder)
    } else {
      this.readIngress(viewOf(ingressBytes), ingress, maxPayloadSize)
    }

    this.category = threat.category
    this.severity = threat.severity
    this.context = contextOf(scent, threat, this.format, this.truncationNote)
    this.id = this.context.id
    this.hashHex = digestHex(this.evidence)
    this.signature = `${this.category}:${this.hashHex}`
  }

  private readPayload(payload: unknown, maxPayloadSize: number, encoder: CanonicalEncoder): void {
    // Even under a smaller limit, the encoder must go on far enough to give the start that is kept.
    const { bytes, exceeded } = encoder.encode(payload, Math.max(maxPayloadSize, TRUNCATED_BYTES))
    this.evidence = bytes

    if (exceeded === 'depth') {
      this.truncate(`nested deeper than ${MAX_DEPTH} levels`)
    } else if (exceeded === 'size' || bytes.length > maxPayloadSize) {
      this.truncate(`larger than the limit of ${maxPayloadSize} bytes`)
    }
  }

  private readIngress(
    bytes: Uint8Array,
    ingress: Ingress | undefined,
    maxPayloadSize: number,
  ): void {
    const declared = ingress?.format
    this.format = declared === 'http' || declared === 'record' ? declared : 'bytes'
    this.evidence = bytes

    // The caller may have given only the start of a larger request.
    const fullSize = Math.max(bytes.length, ingress?.fullSize ?? 0)
    if (fullSize > maxPayloadSize) this.truncate(`larger than the limit of ${maxPayloadSize} bytes`)
  }

  private truncate(why: string): void {
    this.evidence = this.evidence.subarray(0, TRUNCATED_BYTES)
    this.truncationNote = `${why}; only the start is kept`
  }
}
