// Reads whole files, directories and stdin into an importer.

import { createReadStream, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { decodeLog, LogReader, type ReaderOptions } from '@tracehound/adapters/logs'
import { messageOf, systemCode, TracehoundError } from '@tracehound/core/adapter'
import type { Importer } from './importer.js'

const CHUNK_BYTES = 1 << 16
const NOTHING = Buffer.alloc(0)

/** In name order, which is time order in ModSecurity's concurrent directories. Links to directories are not followed. */
export function* filesIn(path: string): Generator<string> {
  if (path === '-' || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    yield path
    return
  }
  for (const entry of readdirSync(path, { withFileTypes: true }).sort((a, b) =>
    a.name < b.name ? -1 : 1,
  )) {
    const inner = join(path, entry.name)
    if (entry.name.startsWith('.')) continue
    if (entry.isDirectory()) yield* filesIn(inner)
    else if (statSync(inner, { throwIfNoEntry: false })?.isFile()) yield inner
  }
}

async function* recordsOf(
  path: string,
  options: ReaderOptions,
  start: number,
): AsyncGenerator<ReturnType<LogReader['push']> | Error> {
  const reader = new LogReader(path === '-' ? 'stdin' : path, options, start)
  try {
    const source =
      path === '-'
        ? process.stdin
        : createReadStream(path, { highWaterMark: CHUNK_BYTES, ...(start > 0 ? { start } : {}) })
    for await (const chunk of decodeLog(source)) yield reader.push(chunk, 'more')
    yield reader.push(NOTHING, 'end')
  } catch (error) {
    if (!(error instanceof TracehoundError) && systemCode(error) === undefined) throw error
    yield error as Error
  }
}

/** A file that cannot be read counts as one rejected record. A failure of the store is thrown. */
export async function importFile(
  importer: Importer,
  path: string,
  options: ReaderOptions,
  start = 0,
): Promise<void> {
  for await (const records of recordsOf(path, options, start)) {
    if (Array.isArray(records)) await importer.take(path, records)
    else {
      importer.totals.read++
      importer.reject(`${path}: ${messageOf(records)}`)
    }
  }
}
