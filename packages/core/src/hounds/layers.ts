// Decodes the layers of compression and encoding around content, within limits, so that the
// analysis sees what is inside. Content is Latin-1 text here: one character for each byte.

import { brotliDecompressSync, constants, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib'
import { systemCode } from '../errors.js'
import { CONTROL_CHARACTER, GZIP_MAGIC } from './content-type.js'

// These limits keep a decompression bomb or endless nesting from using up a hound.
const MAX_DEPTH = 6
const MAX_DECOMPRESSED_BYTES = 2 * 1024 * 1024
const MAX_BASE64_RUNS = 16
const MAX_LISTED_LAYERS = 32

/** How much of a text is looked at to decide whether decoding it makes sense. */
const SAMPLE_CHARACTERS = 64

const PERCENT_ESCAPE = /%[0-9a-f]{2}/i
const EVERY_PERCENT_ESCAPE = /%([0-9a-f]{2})/gi
/** Base64 in either alphabet. A shorter run would too often be an ordinary word. */
const EVERY_BASE64_RUN = /[A-Za-z0-9+/_-]{24,}={0,2}/g
const PRINTABLE_TEXT = /^[\t\n\r -~]+$/

/** The first byte of a zlib stream with the usual window of 32 KiB (RFC 1950, section 2.2). */
const ZLIB_FIRST_BYTE = 0x78
/** The first two bytes of a zlib stream, read as one number, are a multiple of this. */
const ZLIB_HEADER_DIVISOR = 31
/** The header that zlib writes at its default level. */
const ZLIB_DEFAULT_HEADER = 'x\x9c'

interface Compression {
  /** The name under which the analysis lists the layer. */
  layer: string
  decompress(bytes: Buffer, options: { maxOutputLength: number; finishFlush: number }): Buffer
  /** Makes a stream without an end give what it has, because evidence may be cut short. */
  finishFlush: number
}

const GZIP: Compression = {
  layer: 'gzip',
  decompress: gunzipSync,
  finishFlush: constants.Z_SYNC_FLUSH,
}
const BROTLI: Compression = {
  layer: 'brotli',
  decompress: brotliDecompressSync,
  finishFlush: constants.BROTLI_OPERATION_FLUSH,
}
const ZLIB_DEFLATE: Compression = {
  layer: 'deflate',
  decompress: inflateSync,
  finishFlush: constants.Z_SYNC_FLUSH,
}
const RAW_DEFLATE: Compression = {
  layer: 'deflate',
  decompress: inflateRawSync,
  finishFlush: constants.Z_SYNC_FLUSH,
}

function hasZlibHeader(content: string): boolean {
  if (content.charCodeAt(0) !== ZLIB_FIRST_BYTE) return false
  const header = ZLIB_FIRST_BYTE * 256 + content.charCodeAt(1)
  return header % ZLIB_HEADER_DIVISOR === 0
}

/** Brotli and raw deflate have no magic bytes, so they are tried only if `coding` declares them. */
function compressionOf(content: string, coding: string | undefined): Compression | undefined {
  if (content.startsWith(GZIP_MAGIC)) return GZIP
  if (coding === 'br') return BROTLI
  if (hasZlibHeader(content)) return ZLIB_DEFLATE
  if (coding === 'deflate') return RAW_DEFLATE
  return undefined
}

/** Binary content has `%` and two hex digits by chance, so only text counts as percent-encoded. */
function isPercentEncoded(text: string): boolean {
  return PERCENT_ESCAPE.test(text) && !CONTROL_CHARACTER.test(text.slice(0, SAMPLE_CHARACTERS))
}

function decodePercent(text: string): string {
  return text.replace(EVERY_PERCENT_ESCAPE, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  )
}

function decodeBase64(run: string): string {
  return Buffer.from(run, 'base64').toString('latin1')
}

/** Ids and hashes look like base64 too. A run counts if it decodes to text or compressed data. */
function isMeaningfulBase64(run: string): boolean {
  const start = decodeBase64(run.slice(0, SAMPLE_CHARACTERS))
  const isCompressed = start.startsWith(GZIP_MAGIC) || start.startsWith(ZLIB_DEFAULT_HEADER)
  return isCompressed || PRINTABLE_TEXT.test(start)
}

/** Decodes the parts of one piece of evidence. The limits on bytes and runs cover all of them. */
export class LayerDecoder {
  /** The name of each layer that was decoded, in the order met. A name can occur many times. */
  readonly layers: string[] = []
  /** Whether a limit left something undecoded. */
  limited = false
  private remainingBytes = MAX_DECOMPRESSED_BYTES
  private remainingBase64Runs = MAX_BASE64_RUNS

  /** Removes the layers of compression. `contentEncoding` is the value of that header, if any. */
  decompress(content: string, contentEncoding = ''): string {
    // The header lists codings in the order in which they were applied, so the last is outermost.
    const codings = contentEncoding.split(',').map((coding) => coding.trim())

    let inner = content
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const next = this.decompressOnce(inner, codings.pop())
      if (next === undefined) return inner
      inner = next
    }
    this.limited = true
    return inner
  }

  /** Returns the text with its percent escapes and base64 runs replaced by what they stand for. */
  decode(text: string, depth = 0): string {
    if (depth === MAX_DEPTH) {
      this.limited = true
      return text
    }

    if (isPercentEncoded(text)) {
      this.listLayer('percent')
      return this.decode(decodePercent(text), depth + 1)
    }
    return text.replace(EVERY_BASE64_RUN, (run) => this.decodeRun(run, depth))
  }

  private decodeRun(run: string, depth: number): string {
    if (!isMeaningfulBase64(run)) return run
    if (this.remainingBase64Runs === 0) {
      this.limited = true
      return run
    }

    this.remainingBase64Runs--
    this.listLayer('base64')
    const inner = this.decompress(decodeBase64(run))
    return this.decode(inner, depth + 1)
  }

  /** Returns undefined if the content is not compressed, or would exceed the limit on bytes. */
  private decompressOnce(content: string, coding: string | undefined): string | undefined {
    const compression = compressionOf(content, coding)
    if (compression === undefined) return undefined

    try {
      const inner = compression.decompress(Buffer.from(content, 'latin1'), {
        // zlib refuses a limit of 0.
        maxOutputLength: Math.max(1, this.remainingBytes),
        finishFlush: compression.finishFlush,
      })
      if (inner.length === 0) return undefined

      this.remainingBytes -= inner.length
      this.listLayer(compression.layer)
      return inner.toString('latin1')
    } catch (error) {
      // Any other error means that the content only looked as if it were compressed this way.
      if (systemCode(error) === 'ERR_BUFFER_TOO_LARGE') {
        this.listLayer(compression.layer)
        this.limited = true
      }
      return undefined
    }
  }

  private listLayer(layer: string): void {
    if (this.layers.length < MAX_LISTED_LAYERS) this.layers.push(layer)
  }
}
