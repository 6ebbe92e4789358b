// Undoes the ways in which a log gets saved: gzip, also twice as Firehose does it, and UTF-16.

import { pipeline, Readable } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { systemCode } from '@tracehound/core/adapter'
import { malformed } from './format.js'

const MAX_GZIP_LAYERS = 2
const CHUNK_BYTES = 1 << 18

async function peek(
  source: AsyncIterable<Buffer>,
): Promise<[start: Buffer, whole: AsyncIterable<Buffer>]> {
  const iterator = source[Symbol.asyncIterator]()
  let start = Buffer.alloc(0)
  while (start.length < 4) {
    const next = await iterator.next()
    if (next.done) break
    start = Buffer.concat([start, next.value])
  }
  async function* whole(): AsyncGenerator<Buffer> {
    try {
      yield start
      for (let next = await iterator.next(); !next.done; next = await iterator.next())
        yield next.value
    } finally {
      await iterator.return?.()
    }
  }
  return [start, whole()]
}

export const isGzip = (start: Buffer): boolean => start[0] === 0x1f && start[1] === 0x8b

export function utf16Of([first, second, third, fourth]: Buffer):
  | 'utf-16le'
  | 'utf-16be'
  | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0))
    return 'utf-16le'
  return (first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth)
    ? 'utf-16be'
    : undefined
}

/** Throws, after all that could be read, if the compressed data is damaged or cut short. */
export async function* decodeLog(
  source: AsyncIterable<Buffer>,
  layers = 0,
): AsyncGenerator<Buffer> {
  const [start, whole] = await peek(source)
  const utf16 = utf16Of(start)
  if (isGzip(start) && layers < MAX_GZIP_LAYERS) {
    // The pipeline's error also reaches the reader of its last stream.
    const inflated = pipeline(
      Readable.from(whole),
      createGunzip({ chunkSize: CHUNK_BYTES }),
      () => {},
    )
    try {
      yield* decodeLog(inflated, layers + 1)
    } catch (error) {
      throw systemCode(error)?.startsWith('Z_')
        ? malformed('the gzip data is damaged or cut short')
        : error
    }
  } else if (utf16) {
    const decoder = new TextDecoder(utf16)
    for await (const chunk of whole) yield Buffer.from(decoder.decode(chunk, { stream: true }))
  } else yield* whole
}
