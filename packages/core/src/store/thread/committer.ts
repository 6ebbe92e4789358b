// Commits the pending batches to a log, as far as the disk has room, and keeps the caps meanwhile.

import { findShortage } from '../files/free-space.js'
import { followClock } from '../log/clock-entries.js'
import type { LogWriter } from '../log/log-writer.js'
import { chainBytes, enforceRetention, vaultBytes } from '../retention/retention.js'
import { StoreCap } from '../retention/store-cap.js'
import type { ApplicationTime } from './application-time.js'
import { isEmptyBatch } from './batch.js'
import { writeBatch } from './batch-writer.js'
import type { OpenedLog } from './log-opener.js'
import type { SendReport, WriterConfig } from './messages.js'
import type { Notices } from './notices.js'
import type { PendingBatches } from './pending-batches.js'
import type { RemovedCaptures } from './removed-captures.js'
import type { RunKeeper } from './run-keeper.js'

/**
 * A long backlog is committed in parts of about this size, so that the application gets room back
 * while the rest is being written.
 */
const MAX_COMMIT_BYTES = 24_000_000

/** Why the disk has no room for evidence, or undefined if it has. */
export type Shortage = string | undefined

export interface CommitterParts {
  config: WriterConfig
  time: ApplicationTime
  pending: PendingBatches
  removed: RemovedCaptures
  run: RunKeeper
  notices: Notices
  report: SendReport
}

/** If a method throws, the log's writer must be abandoned. */
export class Committer {
  private readonly parts: CommitterParts
  private readonly storeCap: StoreCap | undefined
  /** The log for which the store's cap was last enforced. */
  private cappedLog: OpenedLog | undefined

  constructor(parts: CommitterParts) {
    const maxBytes = parts.config.settings.storeMaxBytes
    this.parts = parts
    this.storeCap = maxBytes === undefined ? undefined : this.storeCapOf(maxBytes)
  }

  /**
   * Commits what is pending, and returns the shortage that leaves some of it waiting, if any. With
   * a `knownShortage`, only removals are committed.
   */
  commitPending(log: OpenedLog, knownShortage: Shortage): Shortage {
    const { pending, time } = this.parts
    const { writer } = log
    let shortage = this.writePending(log, knownShortage)

    // Retention otherwise follows each batch that is written. Here it may make room for them.
    if (shortage !== undefined || knownShortage !== undefined) {
      this.commit(writer)
      this.moveToLastMoment(writer)
      this.applyRetention(log)
      shortage = this.writePending(log, knownShortage)
    }

    // Gaps that waited through an outage follow a commit, so that they cannot pile up in batches.
    if (shortage === undefined && pending.hasDueGaps) {
      this.commit(writer)
      pending.addDueGaps(time.last)
      shortage = this.writePending(log, knownShortage)
    }

    this.commit(writer)
    return shortage
  }

  /** Commits the entry which says that this writer has stopped using the log. */
  closeLog(writer: LogWriter): void {
    this.moveToLastMoment(writer)
    writer.append({ type: 'close' })
    this.commit(writer)
  }

  /**
   * Other logs grow too, so the cap is also due when nothing has been written to this one. With a
   * `knownShortage` it is always due, because it may be what found no room.
   */
  enforceStoreCapIfDue(log: OpenedLog, knownShortage: Shortage): void {
    const { time } = this.parts
    if (this.storeCap === undefined) return
    if (knownShortage === undefined && !this.storeCap.isDue(time.now)) return

    log.writer.time = time.present.time
    this.enforceStoreCap(log)
  }

  /** Tells the application which batches are durable, and how the log stands. */
  reportCommitted(log: OpenedLog): void {
    const { pending, report } = this.parts
    const { checkpoint, size, state, signer, lock } = log.writer
    report({
      kind: 'committed',
      through: pending.durableThrough,
      freeBuffers: pending.takeFreeBuffers(),
      capturedRepeats: log.capturedRepeats.splice(0),
      serialBase: log.serialBase,
      openFiles: log.openFiles.list(),
      checkpoint,
      log: lock.log,
      origin: `${signer.key.name}/${lock.log}`,
      size,
      verifierKey: signer.lineage[0] as string,
      vaultBytes: vaultBytes(state),
      chainBytes: chainBytes(state),
    })
  }

  /** Appends pending batches until one finds no room, and applies retention after each. */
  private writePending(log: OpenedLog, knownShortage: Shortage): Shortage {
    const { config, pending, removed } = this.parts
    const { writer } = log
    let uncommittedBytes = 0
    for (const item of pending.list()) {
      const { batch } = item
      if (!isEmptyBatch(batch)) {
        const shortage =
          knownShortage ?? findShortage(writer.store, batch.length, config.minFreeBytes)
        if (shortage !== undefined) return shortage
      }

      if (uncommittedBytes >= MAX_COMMIT_BYTES) {
        this.commit(writer)
        this.reportCommitted(log)
        uncommittedBytes = 0
      }

      writeBatch(log, batch, removed)
      item.endSize = writer.size
      uncommittedBytes += batch.length
      this.applyRetention(log)
      if (this.storeCap?.hasGrown(writer)) this.enforceStoreCap(log)
    }
    return undefined
  }

  private moveToLastMoment(writer: LogWriter): void {
    const { time, clock } = this.parts.time.last
    writer.time = time
    followClock(writer, clock)
  }

  private applyRetention({ writer, serialBase }: OpenedLog): void {
    enforceRetention(writer, (file) => this.parts.removed.addFile(file, serialBase))
  }

  private storeCapOf(maxBytes: number): StoreCap {
    const { removed, notices, report } = this.parts
    return new StoreCap({
      maxBytes,
      onMeasured: (size) => report({ kind: 'measured', ...size }),
      onRemoved: (file, logId) => {
        const own = this.cappedLog
        if (logId === own?.writer.lock.log) removed.addFile(file, own.serialBase)
        else removed.addFileOfOtherLog(file)
      },
      onUnusable: notices.onUnusable,
    })
  }

  /** This comes before the commit is reported, so that a kill after a flush finds it done. */
  private enforceStoreCap(log: OpenedLog): void {
    const { time, notices } = this.parts
    const { writer } = log
    const { store, signer } = writer
    this.commit(writer)

    this.cappedLog = log
    const opening = { store, signer, ...time.present, onCommitted: notices.onCommitted }
    this.storeCap?.enforce({ writer, opening, now: time.now })
  }

  private commit(writer: LogWriter): void {
    writer.commit()
    this.parts.pending.releaseCommitted(writer.committedSize)
    this.parts.run.noteCommit(writer)
  }
}
