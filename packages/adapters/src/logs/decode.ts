// Undoes the ways in which a log gets saved: gzip and UTF-16.

import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { systemCode } from '@tracehound/core/adapter'
import { malformed } from './malformed.js'

/** Firehose compresses CloudWatch's records, which are compressed already. */
const MAX_GZIP_LAYERS = 2
const GUNZIP_CHUNK_BYTES = 256 * 1024
/** Enough for gzip's magic number, and for two UTF-16 characters. */
const PEEK_BYTES = 4

/** Whether a file starts with gzip's magic number (RFC 1952, section 2.3.1). */
export function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b
}

/**
 * Tells from a file's first bytes whether it is UTF-16, and in which byte order. Without a
 * byte-order mark it goes by the first two characters, whose high bytes are zero if they are ASCII.
 */
export function utf16Of(start: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le'
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be'
  if (start.length < PEEK_BYTES) return undefined

  const evenAreZero = start[0] === 0 && start[2] === 0
  const oddAreZero = start[1] === 0 && start[3] === 0
  const evenAreSet = start[0] !== 0 && start[2] !== 0
  const oddAreSet = start[1] !== 0 && start[3] !== 0
  if (evenAreSet && oddAreZero) return 'utf-16le'
  if (evenAreZero && oddAreSet) return 'utf-16be'
  return undefined
}

/**
 * Yields a log's bytes, decompressed, and with UTF-16 turned into UTF-8. If compressed data is
 * damaged or cut short, it yields all that can be read and then throws.
 *
 * `layers` counts the layers of gzip that have been removed already.
 */
export async function* decodeLog(
  source: AsyncIterable<Buffer>,
  layers = 0,
): AsyncGenerator<Buffer> {
  const { start, chunks } = await peek(source)

  if (isGzip(start) && layers < MAX_GZIP_LAYERS) {
    yield* decodeGzip(chunks, layers)
    return
  }

  const utf16 = utf16Of(start)
  if (utf16 === undefined) {
    yield* chunks
    return
  }

  const decoder = new TextDecoder(utf16)
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }))
}

async function* decodeGzip(chunks: AsyncIterable<Buffer>, layers: number): AsyncGenerator<Buffer> {
  // The callback can ignore errors, because they also reach the reader of the last stream.
  const gunzip = createGunzip({ chunkSize: GUNZIP_CHUNK_BYTES })
  const inflated = pipeline(Readable.from(chunks), gunzip, () => {})

  try {
    yield* decodeLog(inflated, layers + 1)
  } catch (error) {
    const isZlibError = systemCode(error)?.startsWith('Z_')
    if (isZlibError) throw malformed('the gzip data is damaged or cut short')
    throw error
  }
}

/** Reads the start of a stream. `chunks` still yields the whole stream, that start included. */
async function peek(
  source: AsyncIterable<Buffer>,
): Promise<{ start: Buffer; chunks: AsyncIterable<Buffer> }> {
  const iterator = source[Symbol.asyncIterator]()
  let start = Buffer.alloc(0)
  while (start.length < PEEK_BYTES) {
    const next = await iterator.next()
    if (next.done) break
    start = Buffer.concat([start, next.value])
  }
  return { start, chunks: prepend(start, iterator) }
}

async function* prepend(start: Buffer, rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield start
    for (;;) {
      const next = await rest.next()
      if (next.done) return
      yield next.value
    }
  } finally {
    // This closes the file if the caller stops reading early.
    await rest.return?.()
  }
}
