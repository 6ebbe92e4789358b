// Peels encodings off content, within limits. Content is Latin-1 text: one character for each byte.

import { brotliDecompressSync, constants, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib'
import { systemCode } from '../errors.js'
import { CONTROL } from './content-type.js'

const MAX_DEPTH = 6
const MAX_PEELED_BYTES = 2 * 1024 * 1024
const MAX_BASE64_RUNS = 16
const MAX_LAYERS = 32
const BASE64_RUN = /[A-Za-z0-9+/_-]{24,}={0,2}/g

export class Peeler {
  /** Each kind of encoding, in the order met; twice if it lay inside itself. */
  readonly layers: string[] = []
  limited = false
  private budget = MAX_PEELED_BYTES
  private runs = MAX_BASE64_RUNS

  /** `declared` is a Content-Encoding. Brotli and raw deflate have no magic bytes, so they need one. */
  inflate(content: string, declared = ''): string {
    let inner = content
    const codings = declared.split(',').map((coding) => coding.trim())
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const next = this.inflateOnce(inner, codings.pop())
      if (next === undefined) return inner
      inner = next
    }
    this.limited = true
    return inner
  }

  /** The text with its percent and base64 encodings replaced by what they hold. */
  decode(text: string, depth = 0): string {
    if (depth === MAX_DEPTH) {
      this.limited = true
      return text
    }
    if (/%[0-9a-f]{2}/i.test(text) && !CONTROL.test(text.slice(0, 64))) {
      this.add('percent')
      return this.decode(
        text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) =>
          String.fromCharCode(Number.parseInt(hex, 16)),
        ),
        depth + 1,
      )
    }
    return text.replace(BASE64_RUN, (run) => {
      const start = Buffer.from(run.slice(0, 64), 'base64').toString('latin1')
      if (
        !/^[\t\n\r -~]+$/.test(start) &&
        !start.startsWith('\x1f\x8b') &&
        !start.startsWith('x\x9c')
      )
        return run
      if (this.runs-- <= 0) {
        this.limited = true
        return run
      }
      this.add('base64')
      return this.decode(this.inflate(Buffer.from(run, 'base64').toString('latin1')), depth + 1)
    })
  }

  private add(layer: string): void {
    if (this.layers.length < MAX_LAYERS) this.layers.push(layer)
  }

  private inflateOnce(content: string, coding: string | undefined): string | undefined {
    const hasZlibHeader =
      content.charCodeAt(0) === 0x78 && (0x7800 + content.charCodeAt(1)) % 31 === 0
    const [layer, open] = content.startsWith('\x1f\x8b')
      ? ['gzip', gunzipSync]
      : coding === 'br'
        ? ['brotli', brotliDecompressSync]
        : hasZlibHeader
          ? ['deflate', inflateSync]
          : coding === 'deflate'
            ? ['deflate', inflateRawSync]
            : []
    if (layer === undefined || open === undefined) return undefined
    try {
      // Evidence may be cut short, so a stream without an end gives what it has.
      const finishFlush =
        layer === 'brotli' ? constants.BROTLI_OPERATION_FLUSH : constants.Z_SYNC_FLUSH
      const inner = open(Buffer.from(content, 'latin1'), {
        maxOutputLength: Math.max(1, this.budget),
        finishFlush,
      })
      if (inner.length === 0) return undefined
      this.budget -= inner.length
      this.add(layer)
      return inner.toString('latin1')
    } catch (error) {
      // Any other error means that the content is not of this encoding after all.
      if (systemCode(error) === 'ERR_BUFFER_TOO_LARGE') {
        this.add(layer)
        this.limited = true
      }
      return undefined
    }
  }
}
