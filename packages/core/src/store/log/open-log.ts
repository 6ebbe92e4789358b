// Takes a free log and recovers it, or starts a new one.

import { join } from 'node:path'
import type { Fragment } from '../../chain/entry.js'
import { Frontier } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import type { Signer } from '../../chain/signer.js'
import { emptyState } from '../../chain/state.js'
import type { Settings } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import {
  listLogs,
  logPath,
  ownLogs,
  randomId,
  type StoreDirectory,
  sidePath,
} from '../files/layout.js'
import { Lock } from '../files/lock.js'
import { FIRST_PREV } from '../read/chain-scan.js'
import { loadCommittedState } from '../read/committed-state.js'
import { LogWriter } from './log-writer.js'
import { setTailsAside } from './recovery.js'

const GIB = 1024 ** 3
export const DEFAULT_SETTINGS: Settings = {
  vaultMaxBytes: GIB,
  vaultMaxAgeMs: 0,
  chainMaxBytes: GIB,
  chainMaxAgeMs: 0,
  recipients: [],
}

export interface LogOpening {
  store: StoreDirectory
  signer: Signer
  time: number
  /** Fragments that an earlier attempt could not keep. */
  unkept?: Fragment[]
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

/** Throws IntegrityError, before it has changed anything, if the log fails its check. */
export function recoverLog(
  { store, signer, time, unkept = [] }: LogOpening,
  lock: Lock,
): LogWriter {
  const head = loadCommittedState(store, lock.log)
  if (!signer.lineage.includes(head.state.key))
    throw new IntegrityError(`the log is signed by another key, ${head.state.key}`, {
      log: lock.log,
    })
  const fragments = setTailsAside(store, head, unkept)
  const { state, tree } = head
  const writer = new LogWriter({
    store,
    lock,
    signer,
    state,
    tree,
    path: logPath(store, lock.log),
    prev: head.prev as Uint8Array,
    checkpoint: head.checkpoint.text,
  })
  writer.time = time
  abandonOnError(writer, () => {
    if (fragments.length > 0) writer.append({ type: 'recover', fragments })
    if (state.key !== signer.key.text) writer.append({ type: 'rotate', key: signer.key.text })
  })
  return writer
}

/** The log is built elsewhere and moved in whole, so a log without a checkpoint is never an accident. */
export function startLog(opening: LogOpening, settings: Settings): LogWriter {
  const { store, signer } = opening
  const lock = Lock.take(store, randomId()) as Lock
  const path = sidePath(store, 'tmp', lock.log)
  try {
    for (const folder of ['chain', 'vault']) store.disk.makeDirectory(join(path, folder))
    const first = new LogWriter({
      store,
      lock,
      signer,
      path,
      state: emptyState(signer.key.text, settings),
      tree: new Frontier(nodeSuite),
      prev: FIRST_PREV,
      checkpoint: '',
    })
    first.time = opening.time
    abandonOnError(first, () => {
      first.append({ type: 'open', settings })
      first.commit()
    })
    store.disk.rename(path, logPath(store, lock.log))
    return recoverLog(opening, lock)
  } catch (error) {
    store.disk.remove(path)
    store.disk.remove(sidePath(store, 'locks', lock.log))
    throw error
  }
}

/** The first free log that passes its check. Those that fail are left untouched and passed to `onUnusable`. */
export function takeFreeLog(
  opening: LogOpening,
  onUnusable: (error: IntegrityError) => void,
): LogWriter | undefined {
  for (const log of ownLogs(opening.store)) {
    const lock = Lock.take(opening.store, log)
    if (lock === undefined) continue
    try {
      return recoverLog(opening, lock)
    } catch (error) {
      lock.release()
      if (!(error instanceof IntegrityError)) throw error
      onUnusable(error)
    }
  }
  return undefined
}

/** The settings of the log opened last, so that a command keeps the application's caps and recipients. */
export function storeSettings(store: StoreDirectory): Settings {
  let newest = { time: -1, settings: DEFAULT_SETTINGS }
  for (const log of listLogs(store)) {
    try {
      const { state } = loadCommittedState(store, log)
      if (state.openedAt > newest.time) newest = { time: state.openedAt, settings: state.settings }
    } catch (error) {
      // The writer that passes over this log reports it.
      if (!(error instanceof IntegrityError)) throw error
    }
  }
  return newest.settings
}
