// Reads whole files, directories and stdin into an importer.

import { createReadStream, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { decodeLog, LogReader, type LogRecord, type ReaderOptions } from '@tracehound/adapters/logs'
import { messageOf, systemCode, TracehoundError } from '@tracehound/core/adapter'
import type { Importer } from './importer.js'

/** The path that stands for the standard input. */
export const STDIN = '-'
/** How much of a log is read at a time. */
export const CHUNK_BYTES: number = 64 * 1024
const NO_BYTES = Buffer.alloc(0)

/**
 * The path itself, or the files under it if it is a directory. They come in name order, which is
 * time order in ModSecurity's concurrent directories. Hidden names and links to directories are
 * passed over.
 */
export function* filesIn(path: string): Generator<string> {
  const isDirectory = path !== STDIN && statSync(path, { throwIfNoEntry: false })?.isDirectory()
  if (!isDirectory) {
    yield path
    return
  }

  const entries = readdirSync(path, { withFileTypes: true })
  entries.sort((a, b) => (a.name < b.name ? -1 : 1))
  for (const entry of entries) {
    if (entry.name.startsWith('.')) continue
    const inner = join(path, entry.name)
    if (entry.isDirectory()) yield* filesIn(inner)
    else if (statSync(inner, { throwIfNoEntry: false })?.isFile()) yield inner
  }
}

function openStream(path: string, startOffset: number): AsyncIterable<Buffer> {
  if (path === STDIN) return process.stdin
  // Any `start`, even 0, makes the stream read by position, which a pipe does not allow.
  const start = startOffset > 0 ? startOffset : undefined
  return createReadStream(path, { highWaterMark: CHUNK_BYTES, start })
}

/**
 * The records of each chunk in turn. A failure to read is yielded and not thrown, so that the
 * caller can tell it from a failure of the store.
 */
async function* recordsOf(
  path: string,
  options: ReaderOptions,
  startOffset: number,
): AsyncGenerator<LogRecord[] | Error> {
  const reader = new LogReader(path === STDIN ? 'stdin' : path, options, startOffset)
  try {
    const chunks = decodeLog(openStream(path, startOffset))
    for await (const chunk of chunks) yield reader.push(chunk, 'more')
    yield reader.push(NO_BYTES, 'end')
  } catch (error) {
    const isFaultOfFile = error instanceof TracehoundError || systemCode(error) !== undefined
    if (!isFaultOfFile) throw error
    yield error as Error
  }
}

/** A file that cannot be read counts as one rejected record. A failure of the store is thrown. */
export async function importFile(importer: Importer, path: string, startOffset = 0): Promise<void> {
  for await (const records of recordsOf(path, importer.readerOptions, startOffset)) {
    if (Array.isArray(records)) await importer.take(path, records)
    else importer.rejectFile(path, messageOf(records))
  }
}
