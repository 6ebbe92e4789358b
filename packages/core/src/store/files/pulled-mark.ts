// The file `pulled/<log>`, which marks a log as a copy from an archive.
//
// A host signs what it removes from its own disk, but that does not bind the archive. The mark says
// where the archive keeps what an entry calls removed. It is empty if there is no such place. It is
// unsigned, and can only make a reader expect more records, each of which is checked by its hash.

import { type FileRanges, isFileRanges, isLogRanges, type LogRanges } from '../../chain/entry.js'
import { listOf, mapOf } from '../../chain/shape.js'
import { IntegrityError } from '../../errors.js'
import { readFile } from './files.js'
import { type StoreDirectory, sidePath, writeSideFile } from './layout.js'

const MAX_MARK_BYTES = 256 * 1024 * 1024

/** How a pulled log differs from what its entries say. */
export interface PulledMark {
  /** Bytes that this log's `erase` and `drop` entries removed, and that the copy has. */
  restored: FileRanges[]
  /** Bytes that this log's `purge` entries name, and may not remove. */
  spared: LogRanges[]
}

const isMark = mapOf({
  restored: listOf(isFileRanges),
  spared: listOf(isLogRanges),
})

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** Undefined if the log is not a pulled one, or is just as its entries say. */
export function readPulledMark(store: StoreDirectory, log: string): PulledMark | undefined {
  const text = readFile(store.disk, sidePath(store, 'pulled', log), MAX_MARK_BYTES)?.toString()
  if (!text) return undefined

  const mark = parseJson(text)
  if (isMark(mark)) return mark as PulledMark
  throw new IntegrityError(`the file pulled/${log} is damaged; pull the log again`, { log })
}

/** Writes the mark, atomically and durably. */
export function writePulledMark(store: StoreDirectory, log: string, mark: PulledMark): void {
  const isEmpty = mark.restored.length === 0 && mark.spared.length === 0
  writeSideFile(store, sidePath(store, 'pulled', log), isEmpty ? '' : JSON.stringify(mark))
}
