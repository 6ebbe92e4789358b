// Makes a backup: a copy of a store that verifies, although the store is being written.

import { join } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { messageOf, systemCode, TracehoundError } from '../../errors.js'
import { setMark } from '../../store/files/copy-marks.js'
import { keyPath } from '../../store/files/key-file.js'
import {
  isPulled,
  listLogs,
  ownLogs,
  type StoreDirectory,
  sidePath,
} from '../../store/files/layout.js'
import { type Verification, verifyStore } from '../verify/verify-store.js'
import { backUpLog } from './backup-log.js'
import { BackupTarget } from './backup-target.js'
import { copyTree, syncTree } from './file-copy.js'

/** The store, inside a store, that records the reads which its own logs cannot. */
export const ACCESS_STORE = 'access'

/** These say how far things have come, and must not be ahead of the copied logs. */
const COPIED_BEFORE_LOGS = ['follow', 'shipped', 'runs']
/** These are written before the logs depend on them, so a later version always serves. */
const COPIED_AFTER_LOGS = ['key', 'pulled', 'diverged', 'hidden', 'aside', 'leaves']

/** How to make a backup. */
export interface BackupOptions {
  /** Stops the backup, which then leaves nothing behind. Default: none. */
  signal?: AbortSignal
}

/** What a backup has. It is printed as it is by `backup --json`. */
export interface Backup
  extends Pick<Verification, 'ok' | 'entries' | 'captured' | 'sightings' | 'gaps' | 'problems'> {
  /** The backup's directory, as an absolute path. */
  to: string
  logs: number
  bytes: number
  /** Whether the store's own signing key is in the backup. */
  hasKey: boolean
}

/** Copies the store's logs, and the side files that a restore needs. */
async function copyStore(
  source: StoreDirectory,
  target: StoreDirectory,
  signal: AbortSignal | undefined,
): Promise<void> {
  const { disk } = source
  const copySideFiles = (names: readonly string[]): void => {
    for (const name of names) copyTree(disk, join(source.dir, name), join(target.dir, name))
  }

  copySideFiles(COPIED_BEFORE_LOGS)
  // An erasure in a pulled log is first recorded in one of the store's own logs. Those are
  // therefore copied later, so that they explain every blank record.
  for (const log of listLogs(source)) {
    if (isPulled(source, log)) await backUpLog({ source, target, log, signal })
  }
  for (const log of ownLogs(source)) {
    await backUpLog({ source, target, log, signal })
    if (listLogs(target).includes(log)) setMark(target, 'copied', log)
  }
  copySideFiles(COPIED_AFTER_LOGS)
  disk.remove(sidePath(target, 'tmp'))
}

function accessStoreOf({ disk, dir }: StoreDirectory): StoreDirectory {
  return { disk, dir: join(dir, ACCESS_STORE) }
}

/** Checks the copy, and the access store in it. */
function verifyCopy(copy: StoreDirectory): Verification {
  const verification = verifyStore(copy)
  const accessStore = accessStoreOf(copy)
  if (listLogs(accessStore).length === 0) return verification

  const inAccessStore = verifyStore(accessStore).problems.map((problem) => ({
    ...problem,
    cause: `in the access store, ${problem.cause}`,
  }))
  const problems = [...verification.problems, ...inAccessStore]
  return { ...verification, problems, ok: problems.length === 0 }
}

async function makeBackup(
  store: StoreDirectory,
  target: BackupTarget,
  signal: AbortSignal | undefined,
): Promise<Backup> {
  const copy = target.unfinished
  target.begin()
  await copyStore(store, copy, signal)
  if (listLogs(accessStoreOf(store)).length > 0) {
    await copyStore(accessStoreOf(store), accessStoreOf(copy), signal)
  }

  const bytes = syncTree(copy.disk, copy.dir)
  const { ok, entries, captured, sightings, gaps, problems } = verifyCopy(copy)
  const logs = listLogs(copy).length
  const hasKey = copy.disk.stat(keyPath(copy, {})) !== undefined

  // A signal that came during the check is seen only once the event loop has had a turn.
  await nextTurn()
  signal?.throwIfAborted()
  target.publish()
  return { ok, to: target.dir, logs, entries, captured, sightings, gaps, bytes, hasKey, problems }
}

/** See `Store.backup`. */
export async function backUpStore(
  store: StoreDirectory,
  to: string,
  { signal }: BackupOptions,
): Promise<Backup> {
  if (listLogs(store).length === 0) {
    throw new TracehoundError('not_found', `there is no store in ${store.dir}`)
  }

  const target = new BackupTarget(store, to)
  try {
    return await makeBackup(store, target, signal)
  } catch (error) {
    target.discard()
    const isExpected = signal?.aborted === true || systemCode(error) !== undefined
    if (!isExpected) throw error
    const cause = signal?.aborted ? 'it was stopped' : messageOf(error)
    throw new TracehoundError('store_failed', `no backup was made in ${target.dir}: ${cause}`, {
      cause: error,
    })
  }
}
