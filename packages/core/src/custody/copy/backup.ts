// Makes a backup: a copy of a store that verifies, although the store is being written.

import { join } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { messageOf, systemCode, TracehoundError } from '../../errors.js'
import { readArchivePosition, writeArchivePosition } from '../../store/files/archive-position.js'
import { setMark } from '../../store/files/copy-marks.js'
import { keyPath } from '../../store/files/key-file.js'
import {
  ACCESS_STORE,
  accessStoreOf,
  isPulled,
  listLogs,
  ownLogs,
  type StoreDirectory,
  sidePath,
} from '../../store/files/layout.js'
import { type Verification, verifyStore } from '../verify/verify-store.js'
import { backUpLog } from './backup-log.js'
import { backUpSpares } from './backup-spares.js'
import { BackupTarget } from './backup-target.js'
import { copyTree, disksOf, syncTree } from './file-copy.js'
import { SourceDisk, type SourceStore } from './source-disk.js'

/**
 * These say how far things have come, and must not be ahead of the copied logs. A run file goes on
 * saying that its run has not ended, because the copy lacks whatever that run took afterwards.
 */
const COPIED_BEFORE_LOGS = ['follow', 'shipped', 'runs']
/** These are written before the logs depend on them, so a later version always serves. */
const COPIED_AFTER_LOGS = ['key', 'pulled', 'diverged', 'hidden', 'aside', 'leaves', 'sent']

type Problems = Verification['problems']
type Findings = Pick<Verification, 'entries' | 'captured' | 'sightings' | 'gaps' | 'problems'>

/** How to make a backup. */
export interface BackupOptions {
  /** Stops the backup, which then leaves nothing behind. Default: none. */
  signal?: AbortSignal
}

/** What a backup has. It is printed as it is by `backup --json`. */
export interface Backup extends Pick<Verification, 'entries' | 'captured' | 'sightings' | 'gaps'> {
  /** Whether everything was copied, and the copy verifies. */
  ok: boolean
  /** What could not be read in the store, and then what the check of the copy found. */
  problems: Verification['problems']
  /** The backup's directory, as an absolute path. */
  to: string
  logs: number
  bytes: number
  /** Whether the store's own signing key is in the backup. */
  hasKey: boolean
}

/**
 * Writes an archive position for each log whose own could not be copied. A log without one counts
 * as never shipped, so a restored host would append to it, and the archive would refuse that.
 */
function replaceLostPositions(source: SourceStore, target: StoreDirectory): void {
  if (!source.disk.hasLoss(sidePath(source, 'shipped'))) return
  for (const log of ownLogs(target)) {
    if (readArchivePosition(target, log) !== undefined) continue
    writeArchivePosition(target, log, { accepted: 0, resumeAt: [] })
  }
}

/** Copies the store's logs, and the side files that a restore needs. */
async function copyStore(
  source: SourceStore,
  target: StoreDirectory,
  signal: AbortSignal | undefined,
): Promise<void> {
  const disks = disksOf(source, target)
  const copySideFiles = (names: readonly string[]): void => {
    for (const name of names) copyTree(disks, join(source.dir, name), join(target.dir, name))
  }

  copySideFiles(COPIED_BEFORE_LOGS)
  // An erasure in a pulled log is first recorded in one of the store's own logs. Those are
  // therefore copied later, so that they explain every blank record.
  for (const log of listLogs(source)) {
    if (isPulled(source, log)) await backUpLog({ source, target, log, signal })
  }
  for (const log of ownLogs(source)) await backUpLog({ source, target, log, signal })
  copySideFiles(COPIED_AFTER_LOGS)
  replaceLostPositions(source, target)
  backUpSpares(source, target)

  // This includes a pulled log whose mark could not be copied, which would pass for an original.
  for (const log of ownLogs(target)) setMark(target, 'copied', log)
  target.disk.remove(sidePath(target, 'tmp'))
}

function sourceOf(store: StoreDirectory): SourceStore {
  return { disk: new SourceDisk(store), dir: store.dir }
}

/**
 * Returns what could not be read. It also removes a key that was copied only in part, because such
 * a key would make every command on the backup fail.
 */
function settleLosses(source: SourceStore, copy: StoreDirectory): Problems {
  const problems = source.disk.problems()
  const ofKey = problems.find(({ log, file }) => log === undefined && file === 'key')
  if (ofKey !== undefined && copy.disk.stat(keyPath(copy, {})) !== undefined) {
    copy.disk.remove(keyPath(copy, {}))
    ofKey.cause = 'it cannot be read whole, and is not in the backup'
  }
  return problems
}

/** Checks a copy, and puts what was lost on the way before what the check finds. */
function checkCopy(copy: StoreDirectory, losses: Problems): Findings {
  if (listLogs(copy).length === 0 && losses.length > 0) {
    return { entries: 0, captured: 0, sightings: 0, gaps: 0, problems: losses }
  }
  const verification = verifyStore(copy)
  return { ...verification, problems: [...losses, ...verification.problems] }
}

/** A file that lies in no log is named from the top of the store. */
function placeInAccessStore(problem: Problems[number]): Problems[number] {
  const { log, file, cause } = problem
  if (log === undefined && file) return { ...problem, file: `${ACCESS_STORE}/${file}` }
  return { ...problem, cause: `in the access store, ${cause}` }
}

/** Copies and checks the access store, if there is one, and returns its problems. */
async function backUpAccessStore(
  store: StoreDirectory,
  copy: StoreDirectory,
  signal: AbortSignal | undefined,
): Promise<Problems> {
  const source = sourceOf(accessStoreOf(store))
  const target = accessStoreOf(copy)
  if (listLogs(source).length > 0) await copyStore(source, target, signal)

  const losses = settleLosses(source, target)
  const problems = listLogs(target).length > 0 ? checkCopy(target, losses).problems : losses
  return problems.map(placeInAccessStore)
}

async function makeBackup(
  store: StoreDirectory,
  target: BackupTarget,
  signal: AbortSignal | undefined,
): Promise<Backup> {
  const source = sourceOf(store)
  const copy = target.unfinished
  target.begin()
  await copyStore(source, copy, signal)
  const losses = settleLosses(source, copy)
  const inAccessStore = await backUpAccessStore(store, copy, signal)

  const bytes = syncTree(copy.disk, copy.dir)
  const findings = checkCopy(copy, losses)
  const { entries, captured, sightings, gaps } = findings
  const problems = [...findings.problems, ...inAccessStore]
  const ok = problems.length === 0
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
