// Chooses and opens the store writer's log: at the start, and again after every failure.

import type { Fragment } from '../../chain/entry.js'
import type { Signer } from '../../chain/signer.js'
import { IntegrityError, messageOf } from '../../errors.js'
import type { DataKeyPool } from '../files/encryption.js'
import { isDenied } from '../files/inaccessible.js'
import { findConfiguredSigner, findOrMakeSigner } from '../files/key-file.js'
import { logPath, prepareStore, type StoreDirectory, sidePath } from '../files/layout.js'
import { Lock } from '../files/lock.js'
import type { Moment } from '../files/moment.js'
import { moveDeniedFoldersAway } from '../files/side-folders.js'
import { followClock } from '../log/clock-entries.js'
import { adoptLog, mayGoOnIn } from '../log/copied-logs.js'
import type { LogWriter } from '../log/log-writer.js'
import {
  abandonOnError,
  type LogOpening,
  recoverLog,
  startLog,
  takeFreeLog,
} from '../log/open-log.js'
import type { CapturedRepeat, WriterConfig, WriterPosition } from './messages.js'
import { OpenFiles } from './open-files.js'
import type { PendingBatches } from './pending-batches.js'
import type { RunKeeper } from './run-keeper.js'

/** A log that is ready for batches. */
export interface OpenedLog {
  writer: LogWriter
  /**
   * The agent counts serials from 0 in each run. Adding this gives the log's serials, which go on
   * from those of earlier runs.
   */
  serialBase: number
  /** Decides which repeats can be sightings. */
  openFiles: OpenFiles
  /** The repeats that have been stored as captures since the last report. */
  capturedRepeats: CapturedRepeat[]
}

export interface LogOpenerParts {
  store: StoreDirectory
  config: WriterConfig
  /** Undefined if the vault is not encrypted. */
  keys: DataKeyPool | undefined
  /** Is told which of its batches the reopened log already has. */
  pending: PendingBatches
  run: RunKeeper
  onCommitted: LogOpening['onCommitted']
  onUnusable(error: IntegrityError): void
}

/** Keeps what must outlast a failed LogWriter: the log's lock, and the serial base. */
export class LogOpener {
  private readonly parts: LogOpenerParts
  private lock: Lock | undefined
  private abandonedLog: string | undefined
  /** Fixed when the first log is opened. */
  private serialBase: number | undefined
  /** Fragments that were cut off without a copy, and that no committed entry records yet. */
  private unkept: Fragment[] = []

  constructor(parts: LogOpenerParts) {
    this.parts = parts
    this.abandonedLog = parts.config.predecessor?.log
  }

  /** Opens a log and commits its `open` entry. If this throws, it can be tried again. */
  open(moment: Moment): OpenedLog {
    const { store, config, keys, onCommitted } = this.parts
    const signer = this.prepareStoreAndKey()
    const opening: LogOpening = { store, signer, ...moment, unkept: this.unkept, onCommitted }

    const existing = this.openExistingLog(opening)
    const writer = existing ?? startLog(opening, config.settings)
    this.lock = writer.lock
    const resumed = this.positionToResume(writer)
    this.serialBase ??= resumed?.serialBase ?? writer.state.nextSerial
    writer.keys = keys

    abandonOnError(writer, () => {
      followClock(writer, moment.clock)
      adoptLog(store, writer.lock.log)
      // A new log starts with an `open` entry already.
      if (existing !== undefined) writer.append({ type: 'open', settings: config.settings })
      writer.commit()
    })
    this.unkept = []
    const openFiles = new OpenFiles(resumed?.openFiles)
    return { writer, serialBase: this.serialBase, openFiles, capturedRepeats: [] }
  }

  /** Makes the next `open` start a new log. The old one stays locked against others. */
  leaveLog(): void {
    this.lock = undefined
  }

  /**
   * If the error denies this user a file of the log, makes the next `open` start a new log, and
   * returns the id of the one that it leaves.
   */
  leaveIfDenied(error: unknown): string | undefined {
    if (this.lock === undefined || !isDenied(error)) return undefined

    const { store } = this.parts
    const { log } = this.lock
    const folders = [logPath(store, log), sidePath(store, 'locks', log)]
    if (!folders.some((folder) => messageOf(error).includes(folder))) return undefined

    this.releaseLock()
    this.lock = undefined
    return log
  }

  /** Frees the log for other writers. It never throws. */
  releaseLock(): void {
    try {
      this.lock?.release()
    } catch {
      // The lock can be taken over anyway once this process has ended.
    }
  }

  /** The position of a writer whose thread died, if the log is just as that writer reported it. */
  private positionToResume({ lock, committedSize }: LogWriter): WriterPosition | undefined {
    const { predecessor } = this.parts.config
    const isUnchanged = predecessor?.log === lock.log && predecessor.size === committedSize
    return isUnchanged ? predecessor : undefined
  }

  private prepareStoreAndKey(): Signer {
    const { store, config } = this.parts
    // A configured key is checked first, so that a bad one leaves nothing behind on the disk.
    const configured = findConfiguredSigner(store, config.keySource)
    moveDeniedFoldersAway(store)
    prepareStore(store)

    if (this.abandonedLog !== undefined) Lock.releaseAbandoned(store, this.abandonedLog)
    this.abandonedLog = undefined

    return findOrMakeSigner(store, config.keySource, configured)
  }

  /** Returns undefined if a new log must be started. */
  private openExistingLog(opening: LogOpening): LogWriter | undefined {
    const { pending, onUnusable } = this.parts
    const own = this.recoverOwnLog(opening)
    if (own !== undefined) {
      // A commit can fail after its checkpoint is in place. Its batches must not be written twice.
      pending.releaseCommitted(own.committedSize)
      return own
    }
    pending.markAllUnwritten()

    // Serials that are in use already could clash with those in another old log. So only the first
    // log can be an old one, and any later log is new.
    const isFirstLog = this.serialBase === undefined
    return isFirstLog ? takeFreeLog(opening, onUnusable, mayGoOnIn) : undefined
  }

  /** Recovers the log that was open before a failure, unless it has been taken over or damaged. */
  private recoverOwnLog(opening: LogOpening): LogWriter | undefined {
    const { lock } = this
    if (lock === undefined || !lock.isCurrent()) return undefined

    try {
      return recoverLog({ ...opening, isOwnRun: this.parts.run.log === lock.log }, lock)
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      this.parts.onUnusable(error)
      lock.release()
      return undefined
    }
  }
}
