// Lends a command an empty store, for a copy of the archive's logs, and deletes it afterwards.

import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Store } from '@tracehound/core/store'

/** A shell reports death by a signal as 128 plus the signal's number, and SIGINT is 2. */
const EXIT_INTERRUPTED = 130

/** The store has evidence in it, so it is deleted even if a signal ends the process. */
export async function withTemporaryStore<T>(use: (store: Store) => Promise<T>): Promise<T> {
  const dir = mkdtempSync(join(tmpdir(), 'tracehound-'))
  const remove = (): void => rmSync(dir, { recursive: true, force: true })
  // An unhandled signal would end the process without the exit event.
  const exit = (): never => process.exit(EXIT_INTERRUPTED)

  process.once('exit', remove).once('SIGINT', exit).once('SIGTERM', exit)
  try {
    return await use(new Store(dir))
  } finally {
    process.off('exit', remove).off('SIGINT', exit).off('SIGTERM', exit)
    remove()
  }
}
