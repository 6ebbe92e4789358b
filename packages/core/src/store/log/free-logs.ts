// Goes through the logs that no writer has, and passes over each one that cannot be opened.

import { fileName, vaultPath } from '../../chain/state.js'
import { IntegrityError } from '../../errors.js'
import { withFile } from '../files/files.js'
import { unlessDenied, unlessInaccessible } from '../files/inaccessible.js'
import { logPath, ownLogs, type StoreDirectory } from '../files/layout.js'
import { Lock } from '../files/lock.js'
import type { LogWriter } from './log-writer.js'

/**
 * Locks each free log in turn and passes its lock to `use`, until that returns something. The log
 * then stays locked, and every other is released. The error of a log that fails its check goes to
 * `onUnusable`. With `only`, no other logs are tried.
 */
export function tryFreeLogs<T>(
  store: StoreDirectory,
  onUnusable: (error: IntegrityError) => void,
  use: (lock: Lock) => T | undefined,
  only?: readonly string[],
): T | undefined {
  function tryLog(log: string): T | undefined {
    const lock = Lock.take(store, log)
    if (lock === undefined) return undefined

    let result: T | undefined
    try {
      result = use(lock)
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      onUnusable(error)
    } finally {
      if (result === undefined) lock.release()
    }
    return result
  }

  // If the marks of pulled logs cannot be read, any log may be a copy, which must not be extended.
  for (const log of unlessDenied(store, () => ownLogs(store)) ?? []) {
    if (only !== undefined && !only.includes(log)) continue
    const result = unlessInaccessible(store, () => tryLog(log), log)
    if (result !== undefined) return result
  }
  return undefined
}

/** Throws unless every file that the writer may append to, or erase from, opens for writing. */
export function assertWritable({ store, lock, state }: LogWriter): void {
  const lastChainFile = state.chain.slice(-1).map(({ start }) => `chain/${fileName(start)}`)
  for (const file of [...lastChainFile, ...state.vault.map(({ id }) => vaultPath(id))]) {
    const path = logPath(store, lock.log, file)
    if (store.disk.stat(path) !== undefined) withFile(store.disk, path, 'write', () => {})
  }
}
