// Opens a log for writing: recovers one that exists, or starts a new one.

import { join } from 'node:path'
import type { Fragment } from '../../chain/entry.js'
import { Frontier } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import type { Signer } from '../../chain/signer.js'
import { emptyState } from '../../chain/state.js'
import { DEFAULT_SETTINGS, type LogState, type Settings } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import { isDenied, isInaccessible, unlessDenied } from '../files/inaccessible.js'
import { listLogs, logPath, randomId, type StoreDirectory, sidePath } from '../files/layout.js'
import { removeStrayLeaves } from '../files/leaf-files.js'
import { Lock } from '../files/lock.js'
import type { Moment } from '../files/moment.js'
import { readRun, removeRun } from '../files/run-file.js'
import { FIRST_PREV } from '../read/chain-scan.js'
import { loadCommittedState } from '../read/committed-state.js'
import { inventoryOf } from '../read/file-inventory.js'
import { followKnownClock, latestTime } from './clock-entries.js'
import { assertWritable, tryFreeLogs } from './free-logs.js'
import { gapsOfLastRun } from './last-run.js'
import { LogWriter, type WriterStart } from './log-writer.js'
import { setTailsAside } from './recovery.js'

/** What every way of opening a log needs. */
export interface LogOpening extends Moment {
  store: StoreDirectory
  signer: Signer
  /**
   * Collects the fragments that recovery cut off without keeping a copy. A caller that tries again
   * after a failure passes the same list, because nothing on disk tells of them any more.
   */
  unkept?: Fragment[]
  /** Set when a running writer opens its own log again, so that its run is not taken as ended. */
  isOwnRun?: boolean
  onCommitted?: WriterStart['onCommitted']
}

/** Runs `use`, and closes the writer's files if it throws. */
export function abandonOnError<T>(writer: LogWriter, use: () => T): T {
  try {
    return use()
  } catch (error) {
    writer.abandon()
    throw error
  }
}

/** Appends the gaps that the log's last run counted and could not record, and how it ended. */
function recordLastRun(writer: LogWriter, lastTime: number): void {
  const { store, lock, state, time } = writer
  const run = unlessDenied(store, () => readRun(store, lock.log)) ?? {}
  for (const gap of gapsOfLastRun(state, run, { from: Math.min(lastTime, time), to: time })) {
    writer.append({ type: 'gap', ...gap })
  }
  // A torn file has no totals to show that it has been recorded.
  if (run === 'torn') removeRun(store, lock.log)
}

/**
 * Cuts a locked log back to its checkpoint, and returns a writer for it. What was cut off, what the
 * last run left unrecorded, and any change of key or clock are appended but not yet committed. If
 * the checkpoint or the last chain file fails its check, this throws an IntegrityError before it
 * has changed anything.
 */
export function recoverLog(opening: LogOpening, lock: Lock): LogWriter {
  const { store, signer, time, unkept = [] } = opening
  const committed = loadCommittedState(store, lock.log)
  const { state } = committed
  if (!signer.lineage.includes(state.key)) {
    throw new IntegrityError(`the log is signed by another key, ${state.key}`, { log: lock.log })
  }

  const { tails, damage } = inventoryOf(store, committed)
  const fragments = setTailsAside(store, committed, tails, unkept)
  const writer = new LogWriter({
    store,
    lock,
    signer,
    state,
    tree: committed.tree,
    path: logPath(store, lock.log),
    prev: committed.prev as Uint8Array,
    checkpoint: committed.checkpoint.text,
    onCommitted: opening.onCommitted,
  })
  writer.time = time
  for (const error of damage) writer.damage.set(error.place.file as string, error)

  const lastTime = latestTime(state)
  abandonOnError(writer, () => {
    followKnownClock(writer, opening.clock)
    if (!opening.isOwnRun) recordLastRun(writer, lastTime)
    if (fragments.length > 0) writer.append({ type: 'recover', fragments })
    if (state.key !== signer.key.text) writer.append({ type: 'rotate', key: signer.key.text })
  })
  return writer
}

/** Makes a log in the directory `path`, and commits its `open` entry. */
function buildLog(opening: LogOpening, settings: Settings, lock: Lock, path: string): void {
  const { store, signer } = opening
  for (const folder of ['chain', 'vault']) store.disk.makeDirectory(join(path, folder))

  const writer = new LogWriter({
    store,
    lock,
    signer,
    path,
    state: emptyState(signer.key.text, settings),
    tree: new Frontier(nodeSuite),
    prev: FIRST_PREV,
    checkpoint: '',
  })
  writer.time = opening.time

  abandonOnError(writer, () => {
    writer.append({ type: 'open', settings })
    writer.commit()
  })
}

/**
 * Starts a new log, and returns a writer for it. The log is built in tmp/ and moved in whole, so a
 * crash cannot leave a log without a checkpoint. A missing checkpoint is therefore always damage.
 */
export function startLog(opening: LogOpening, settings: Settings): LogWriter {
  const { store } = opening
  // Nobody else knows the new id, so its lock is free.
  const lock = Lock.take(store, randomId()) as Lock
  const temporary = sidePath(store, 'tmp', lock.log)
  try {
    buildLog(opening, settings, lock, temporary)
    store.disk.rename(temporary, logPath(store, lock.log))
    return recoverLog(opening, lock)
  } catch (error) {
    store.disk.remove(temporary)
    removeStrayLeaves(store)
    store.disk.remove(sidePath(store, 'locks', lock.log))
    throw error
  }
}

/**
 * Locks and recovers the first log that has no writer, that `mayTake` allows, and that passes its
 * check. A log that fails is left untouched, and its error is passed to `onUnusable`. One that
 * cannot be opened is passed over.
 */
export function takeFreeLog(
  opening: LogOpening,
  onUnusable: (error: IntegrityError) => void,
  mayTake: (store: StoreDirectory, log: string) => boolean,
): LogWriter | undefined {
  return tryFreeLogs(opening.store, onUnusable, (lock) => {
    if (!mayTake(opening.store, lock.log)) return undefined

    // What is cut off a log that is then passed over must not be recorded in the next one.
    const unkeptBefore = opening.unkept?.length ?? 0
    try {
      const writer = recoverLog(opening, lock)
      abandonOnError(writer, () => assertWritable(writer))
      return writer
    } catch (error) {
      if (isInaccessible(error)) opening.unkept?.splice(unkeptBefore)
      throw error
    }
  })
}

/**
 * Returns the settings of the log that was opened last, or the defaults if there is none. A command
 * that writes uses them, so that it keeps the application's caps and recipients. `loaded` has, by
 * log, the states that the caller has read already.
 */
export function storeSettings(
  store: StoreDirectory,
  loaded: ReadonlyMap<string, LogState> = new Map(),
): Settings {
  let settings = DEFAULT_SETTINGS
  let lastOpenedAt = -1
  let denial: unknown
  for (const log of listLogs(store)) {
    try {
      const state = loaded.get(log) ?? loadCommittedState(store, log).state
      if (state.openedAt > lastOpenedAt) {
        settings = state.settings
        lastOpenedAt = state.openedAt
      }
    } catch (error) {
      // A log that is damaged or cannot be opened is skipped here. The writer reports it.
      if (!(error instanceof IntegrityError || isInaccessible(error))) throw error
      if (isDenied(error)) denial = error
    }
  }

  // The defaults would have a command write plain evidence into a store that may be encrypted.
  if (lastOpenedAt < 0 && denial !== undefined) throw denial
  return settings
}
