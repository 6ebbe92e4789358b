// The built-in analysis, which runs inside a hound. It describes evidence and gives no verdict.

import { hash } from 'node:crypto'
import type { CompletedAnalysis } from '../evidence/context.js'
import { similarityDigest } from '../evidence/similarity.js'
import { contradicts, detectType } from './content-type.js'
import { findIndicators } from './indicators.js'
import { LayerDecoder } from './layers.js'

/** Only this much of the evidence is decoded and searched. Its hash and entropy cover all of it. */
const MAX_SEARCHED_BYTES = 2 * 1024 * 1024
/**
 * Headers are much alike in all requests, so they are left out of the similarity digest. But if the
 * target and body are shorter than this, the attack must be in the headers, and they are included.
 */
const MIN_TARGET_AND_BODY_CHARACTERS = 24
/** Entropy is rounded to four decimals, as a logarithm's last digits vary between machines. */
const ENTROPY_SCALE = 10_000

const LINE_END = '\r\n'
const BLANK_LINE = '\r\n\r\n'
/** What surrounds the target in a request line. */
const METHOD_AND_VERSION = /^\S+ | HTTP\/\S+$/g
/** It names the application's own host, which is not an indicator of the attack. */
const HOST_HEADER = /\r\nhost:[^\r]*/i

/** Evidence as Latin-1 text, in its parts. Evidence that is not HTTP has only a body. */
interface Message {
  requestLine: string
  /** Each header comes after a line end. */
  headers: string
  body: string
}

/** The position of the first `separator`, or the end of the text if there is none. */
function endOfPart(text: string, separator: string): number {
  return `${text}${separator}`.indexOf(separator)
}

function splitMessage(text: string, format: string): Message {
  if (format !== 'http') return { requestLine: '', headers: '', body: text }

  const headersEnd = endOfPart(text, BLANK_LINE)
  const beforeBody = text.slice(0, headersEnd)
  const requestLineEnd = endOfPart(beforeBody, LINE_END)
  return {
    requestLine: beforeBody.slice(0, requestLineEnd),
    headers: beforeBody.slice(requestLineEnd),
    body: text.slice(headersEnd + BLANK_LINE.length),
  }
}

/** The header's value in lower case, without parameters. Undefined if it is missing or empty. */
function headerValue({ headers }: Message, name: string): string | undefined {
  if (headers === '') return undefined

  const valueBeforeParameters = new RegExp(`\\r\\n${name}: *([^\\r;]{0,100})`, 'i')
  const value = valueBeforeParameters.exec(headers)?.[1]?.trim().toLowerCase()
  return value === '' ? undefined : value
}

/** Shannon entropy in bits per byte, from 0 for one repeated byte to 8 for random bytes. */
function entropyOf(bytes: Uint8Array): number {
  const counts = new Uint32Array(256)
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number
    counts[byte] = (counts[byte] as number) + 1
  }

  let bits = 0
  for (const count of counts) {
    if (count === 0) continue
    const share = count / bytes.length
    bits -= share * Math.log2(share)
  }
  return Math.round(bits * ENTROPY_SCALE) / ENTROPY_SCALE
}

function describeContentType(message: Message, content: string): CompletedAnalysis['contentType'] {
  const detected = detectType(content)
  const declared = headerValue(message, 'content-type') ?? null
  return { detected, declared, mismatch: declared !== null && contradicts(declared, detected) }
}

/** Describes one piece of evidence. `format` is its EvidenceFormat. */
export function analyse(bytes: Buffer, format: string): CompletedAnalysis {
  const message = splitMessage(bytes.toString('latin1', 0, MAX_SEARCHED_BYTES), format)
  const decoder = new LayerDecoder()

  const contentEncoding = headerValue(message, 'content-encoding')
  const decompressed = decoder.decompress(message.body, contentEncoding)
  // Compression that no header declares is part of the content, so it shows in the detected type.
  const content = contentEncoding === undefined ? message.body : decompressed

  const target = decoder.decode(message.requestLine.replace(METHOD_AND_VERSION, ''))
  const headers = decoder.decode(message.headers.replace(HOST_HEADER, ''))
  const body = decoder.decode(decompressed)

  const search = findIndicators(`${target}\n${headers}\n${body}`)
  const isAttackInHeaders = target.length + body.length < MIN_TARGET_AND_BODY_CHARACTERS
  return {
    status: 'completed',
    sha256: hash('sha256', bytes),
    entropy: entropyOf(bytes),
    contentType: describeContentType(message, content),
    layers: decoder.layers,
    limited: search.limited || decoder.limited || bytes.length > MAX_SEARCHED_BYTES,
    indicators: search.indicators,
    similarity: similarityDigest(isAttackInHeaders ? target + headers + body : target + body),
  }
}
