// Recovers a body for the evidence from what a parser left, once the request itself has been read.

import { CanonicalEncoder } from '@tracehound/core/adapter'
import { type Body, missingBody } from './message.js'
import type { Headers } from './signal.js'

/** Where body parsers leave their results, by convention. */
export interface ParserResults {
  body?: unknown
  rawBody?: unknown
}

/** Bounds the work of encoding a parsed body again. */
const MAX_REBUILT_BYTES = 16 * 1024 * 1024

const INFLATED_NOTE = 'the body is from rawBody, which the parser may have inflated'
const DECODED_NOTE = 'the body is rebuilt from the decoded text in rawBody'
const REBUILT_NOTE =
  'the body is rebuilt from its parsed form, because a parser had read the request'

/** Takes the form that is closest to what was sent, and notes how it may differ. */
export function recoverBody({ body, rawBody }: ParserResults, headers: Headers): Body {
  if (rawBody instanceof Uint8Array) {
    const wasCompressed = headers['content-encoding'] !== undefined
    return { chunks: [rawBody], truncated: false, note: wasCompressed ? INFLATED_NOTE : undefined }
  }
  if (typeof rawBody === 'string') {
    return { chunks: [Buffer.from(rawBody)], truncated: false, note: DECODED_NOTE }
  }
  if (body instanceof Uint8Array || typeof body === 'string') {
    return { chunks: [Buffer.from(body)], truncated: false, note: REBUILT_NOTE }
  }

  try {
    const { bytes, exceeded } = new CanonicalEncoder().encode(body, MAX_REBUILT_BYTES)
    return { chunks: [bytes], truncated: exceeded !== undefined, note: REBUILT_NOTE }
  } catch {
    return missingBody('the request had been read, and no usable parsed form was left')
  }
}
