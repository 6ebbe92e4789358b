// Small files that say where a log here stands to its other versions. docs/fleets.md and
// docs/store.md explain them to operators.
//
//   copied/<log>    The log came here in a copy of the store. Its original may go on elsewhere, so
//                   whatever is appended here makes a second signed history under the same origin.
//   diverged/<log>  The archive has a history of the log that this one does not extend. The file is
//                   empty, or has the id under which this version is shipped instead.
//   disputed/<log>  The archive refused the log's key, and nothing shows that this is a restore.

import { LOG_ID } from '../../chain/checkpoint.js'
import { readFile } from './files.js'
import { type StoreDirectory, sidePath, writeSideFile } from './layout.js'

const MAX_MARK_BYTES = 64

/** The kinds of mark, which are also the names of their folders. */
export type CopyMark = 'copied' | 'diverged' | 'disputed'

export function hasMark(store: StoreDirectory, mark: CopyMark, log: string): boolean {
  return store.disk.stat(sidePath(store, mark, log)) !== undefined
}

/** Writes the mark, atomically and durably. */
export function setMark(store: StoreDirectory, mark: CopyMark, log: string, content = ''): void {
  writeSideFile(store, sidePath(store, mark, log), content)
  store.disk.syncDirectory(store.dir)
}

/** Removes the mark durably, if it is there. */
export function removeMark(store: StoreDirectory, mark: CopyMark, log: string): void {
  if (!hasMark(store, mark, log)) return

  store.disk.remove(sidePath(store, mark, log))
  store.disk.syncDirectory(sidePath(store, mark))
}

/** The id under which a diverged log is shipped, or undefined if it has none. */
export function readArchiveId(store: StoreDirectory, log: string): string | undefined {
  const text = readFile(store.disk, sidePath(store, 'diverged', log), MAX_MARK_BYTES)?.toString()
  return text !== undefined && LOG_ID.test(text) ? text : undefined
}
