// Remembers which of a store's logs came here as copies. The original of such a log may go on
// elsewhere, so whatever is appended here makes a second signed history under the same origin.
//
// The mark is an empty file, copied/<log>. A backup writes it. For any other copy, the first
// process to take the log's lock does, because only the old lock shows that the store was copied.

import { createFile } from './files.js'
import { type StoreDirectory, sidePath } from './layout.js'

/** Whether the log has the mark. `isCopied` in lock.ts also knows copies that have none yet. */
export function isMarkedCopied(store: StoreDirectory, log: string): boolean {
  return store.disk.stat(sidePath(store, 'copied', log)) !== undefined
}

/** Marks the log as a copy, durably. */
export function markCopied(store: StoreDirectory, log: string): void {
  if (isMarkedCopied(store, log)) return

  const { disk } = store
  disk.makeDirectory(sidePath(store, 'copied'))
  createFile(disk, sidePath(store, 'copied', log), new Uint8Array())
  disk.syncDirectory(sidePath(store, 'copied'))
  disk.syncDirectory(store.dir)
}
