// The store writer owns an application's log. In rounds, it writes the batches that have arrived,
// commits them, serves orders and does the upkeep. rfcs/0002-write-path.md gives the reasons.
//
// Its file calls are synchronous, so it normally runs on a thread of its own.

import type { EntryBody } from '../../chain/entry.js'
import { IntegrityError, messageOf, TracehoundError } from '../../errors.js'
import { type Disk, nodeDisk } from '../files/disk.js'
import { DataKeyPool } from '../files/encryption.js'
import { findShortage } from '../files/free-space.js'
import { messageWithCure } from '../files/inaccessible.js'
import type { StoreDirectory } from '../files/layout.js'
import type { Moment } from '../files/moment.js'
import { isOutOfSpace, KEPT_FOR_ORDERS_BYTES, lendReserve } from '../files/reserve.js'
import { diskForStore } from '../files/store-disk.js'
import { followClock } from '../log/clock-entries.js'
import { mustLeave } from '../log/copied-logs.js'
import type { LogWriter } from '../log/log-writer.js'
import { chainBytes, enforceRetention, vaultBytes } from '../retention/retention.js'
import { StoreCap } from '../retention/store-cap.js'
import { BackgroundCheck } from './background-check.js'
import { isEmptyBatch } from './batch.js'
import { writeBatch } from './batch-writer.js'
import { LogOpener, type OpenedLog } from './log-opener.js'
import type { SendReport, WriterConfig, WriterRequest } from './messages.js'
import { reportDoubt, reportEntry } from './notices.js'
import { OrderServer } from './order-server.js'
import { PassedOver } from './passed-over.js'
import { PendingBatches } from './pending-batches.js'
import { RemovedCaptures } from './removed-captures.js'
import { RunKeeper } from './run-keeper.js'
import { Upkeep } from './upkeep.js'

/** How long the disk is left alone after a failure, unless a flush is waiting. */
const RETRY_MS = 500
/**
 * A long backlog is committed in parts of about this size, so that the application gets room back
 * while the rest is being written.
 */
const MAX_COMMIT_BYTES = 24_000_000
/** An injected disk is read on the application's thread, whose start-up the check must not slow. */
const INJECTED_DISK_CHECK_DELAY_MS = 1000

/** Pass requests to `receive`. For each round, await `prepare` and then call `work`. */
export class StoreWriter {
  /** True once the last round is over. */
  closed = false

  private readonly report: SendReport
  private readonly keys: DataKeyPool | undefined
  private readonly pending = new PendingBatches()
  private readonly removed: RemovedCaptures
  private readonly opener: LogOpener
  private readonly orders: OrderServer
  private readonly upkeep: Upkeep
  private readonly storeCap: StoreCap | undefined
  private readonly check: BackgroundCheck
  private readonly passedOver: PassedOver
  private readonly run = new RunKeeper(this.pending)
  private readonly store: StoreDirectory
  private readonly minFreeBytes: number | undefined
  /** The ids of the logs that have been reported as unusable. Each is reported once. */
  private readonly unusableLogs = new Set<string>()

  /** Undefined before the first round, and after a failure. */
  private log: OpenedLog | undefined
  /**
   * Why data keys cannot be wrapped. Nothing is written meanwhile, because the log would record
   * recipients that do not work.
   */
  private wrapError: unknown
  /** The application's time, as its last request gave it. */
  private moment: Moment
  /** The `now` of the first round after that request. */
  private momentAt: number | undefined
  /** Whether the last round failed, or left batches waiting for room. */
  private isFailing = false
  /** The `now` of the present round. */
  private now = 0
  private retryAt = 0
  /** Whether the next round is to run even before `retryAt`. */
  private urgent = false
  private closing = false

  constructor(config: WriterConfig, disk: Disk, report: SendReport) {
    const { settings } = config
    const store: StoreDirectory = {
      disk: diskForStore(config.dir, disk),
      dir: config.dir,
      onInaccessible: (error, log) => this.passedOver.add(error, log),
    }
    const onUnusable = (error: IntegrityError): void => this.reportUnusable(error)
    const onAppend = (body: EntryBody): void => reportEntry(report, body)

    this.report = report
    this.store = store
    this.minFreeBytes = config.minFreeBytes
    this.passedOver = new PassedOver(config.dir, report)
    this.moment = config.moment
    this.keys = settings.recipients.length > 0 ? new DataKeyPool(settings.recipients) : undefined
    this.removed = new RemovedCaptures(report)
    this.opener = new LogOpener({
      store,
      config,
      keys: this.keys,
      pending: this.pending,
      run: this.run,
      onUnusable,
      onAppend,
    })
    this.orders = new OrderServer(config.keySource, this.removed)
    this.upkeep = new Upkeep({ settings, report, onUnusable, onAppend })
    this.storeCap = this.storeCapOf(settings.storeMaxBytes)
    const checkDelayMs = disk === nodeDisk ? 0 : INJECTED_DISK_CHECK_DELAY_MS
    this.check = new BackgroundCheck(store, report, checkDelayMs)
  }

  /** Wraps data keys for the next `work`. Returns undefined when there is nothing to wait for. */
  prepare(): Promise<void> | undefined {
    return this.keys?.refill().then(
      () => {
        this.wrapError = undefined
      },
      (error: unknown) => {
        this.wrapError = error
      },
    )
  }

  /** Takes a request for the next round. It does not touch the disk. */
  receive(request: WriterRequest): void {
    this.momentAt = undefined
    if (request.kind === 'close') {
      this.closing = true
      this.urgent = true
      this.moment = request.moment
      return
    }

    const { batch } = request
    this.pending.add(batch, this.isFailing)
    this.moment = { time: batch.time, clock: batch.clock }
    if (batch.urgent) this.urgent = true
  }

  /** Does all that is due, and reports how it went. `now` is a steady time, which paces the work. */
  work(now: number): void {
    if (this.closed) return

    this.now = now
    this.momentAt ??= now
    if (this.urgent || now >= this.retryAt) {
      this.urgent = false
      try {
        this.runRoundOnAnyDisk(now)
      } catch (error) {
        this.abandonLog(error)
        const isBadOption = error instanceof TracehoundError && error.code === 'invalid_option'
        this.reportFailure(now, messageWithCure(this.store.dir, error), isBadOption)
      }
      this.passedOver.send(now)
    }

    if (this.closing) {
      this.closed = true
      this.opener.releaseLock()
      this.report({ kind: 'closed' })
    }
  }

  /** On a disk with no space at all, the round runs again in the reserve's, without evidence. */
  private runRoundOnAnyDisk(now: number): void {
    try {
      this.runRound(now, undefined)
    } catch (error) {
      const takeBack = isOutOfSpace(error) && lendReserve(this.store, KEPT_FOR_ORDERS_BYTES)
      if (!takeBack) throw error

      this.abandonLog(error)
      try {
        this.runRound(now, messageOf(error))
      } finally {
        takeBack()
      }
    }
  }

  private runRound(now: number, knownShortage: string | undefined): void {
    if (this.wrapError !== undefined) throw this.wrapError

    const checkpointBefore = this.log?.writer.checkpoint
    this.leaveIfDiverged()
    this.log ??= this.openLog()
    const { log } = this
    const { writer } = log
    // Health must show what opening passed over by the time that a flush resolves.
    this.passedOver.send(now)

    const hadBatches = !this.pending.isEmpty
    const durableBefore = this.pending.durableThrough
    const shortage = this.storePending(log, knownShortage)
    if (!this.closing) {
      this.orders.serveInbox(log, this.presentTime(now), () => {
        // An erasure has to find the sources of the gaps that are waiting.
        this.pending.hurryGaps()
        this.storePending(log, shortage)
      })
    }

    if (!this.closing && this.storeCap?.isDue(now)) {
      writer.time = this.presentMoment(now).time
      this.enforceStoreCap(writer)
    }

    if (shortage === undefined) {
      this.isFailing = false
      this.run.update(now, this.closing)
      // An empty batch leaves the checkpoint as it is, but a flush may be waiting for its report.
      const checkpointChanged = writer.checkpoint !== checkpointBefore
      if (hadBatches || checkpointChanged) this.reportCommitted(log)
    } else {
      if (this.pending.durableThrough > durableBefore) this.reportCommitted(log)
      this.reportFailure(now, shortage, false)
    }

    this.upkeep.beatIfDue(writer, now)
    if (!this.closing) this.upkeep.tendIdleLogsIfDue(writer, now, this.presentMoment(now))
    if (!this.closing) this.check.work(writer, now)
  }

  /** Goes on in a new log, if a shipper has found that the archive will never take this one. */
  private leaveIfDiverged(): void {
    const writer = this.log?.writer
    if (writer === undefined || !mustLeave(this.store, writer.lock.log)) return

    writer.append({ type: 'close' })
    this.commit(writer)
    this.log = undefined
    this.opener.leaveLog()
    try {
      // Opening ends the run in the old log's run file, which needs the old lock.
      this.log = this.openLog()
    } finally {
      writer.lock.release()
    }
  }

  private openLog(): OpenedLog {
    const log = this.opener.open(this.moment)
    this.run.noteCommit(log.writer)
    reportDoubt(this.report, log.writer)
    // On a disk that has room this fills the reserve, which an idle store may come to need too.
    findShortage(this.store, 0, this.minFreeBytes)
    return log
  }

  /** The application's last time, and what has passed since. */
  private presentTime(now: number): number {
    return this.moment.time + Math.max(0, Math.floor(now - (this.momentAt ?? now)))
  }

  /** An injected clock may stand still, so nothing grows older than it has said. */
  private presentMoment(now: number): Moment {
    const { clock } = this.moment
    return clock === undefined ? this.moment : { time: this.presentTime(now), clock }
  }

  /** Commits what is pending, as far as the disk has room. If some is left, this says why. */
  private storePending(log: OpenedLog, knownShortage: string | undefined): string | undefined {
    const { writer } = log
    let shortage = this.writePending(log, knownShortage)
    // A removal may be all that found no room. No batch is then left to apply retention again.
    if (shortage !== undefined || knownShortage !== undefined) {
      this.commit(writer)
      writer.time = this.moment.time
      followClock(writer, this.moment.clock)
      this.applyRetention(log)
      shortage = this.writePending(log, knownShortage)
    }

    // Gaps that waited through an outage follow a commit, so that they cannot pile up in batches.
    if (shortage === undefined && this.pending.hasDueGaps) {
      this.commit(writer)
      this.pending.addDueGaps(this.moment)
      shortage = this.writePending(log, knownShortage)
    }

    if (this.closing) {
      writer.time = this.moment.time
      followClock(writer, this.moment.clock)
      writer.append({ type: 'close' })
    }
    this.commit(writer)
    return shortage
  }

  /** Appends pending batches until one finds no room, and applies retention after each. */
  private writePending(log: OpenedLog, knownShortage: string | undefined): string | undefined {
    const { writer } = log
    let uncommittedBytes = 0
    for (const item of this.pending.list()) {
      const { batch } = item
      if (!isEmptyBatch(batch)) {
        const shortage = knownShortage ?? findShortage(this.store, batch.length, this.minFreeBytes)
        if (shortage !== undefined) return shortage
      }

      if (uncommittedBytes >= MAX_COMMIT_BYTES) {
        this.commit(writer)
        this.reportCommitted(log)
        uncommittedBytes = 0
      }

      writeBatch(log, batch, this.removed)
      item.endSize = writer.size
      uncommittedBytes += batch.length
      this.applyRetention(log)
      if (this.storeCap?.hasGrown(writer)) this.enforceStoreCap(writer)
    }
    return undefined
  }

  private applyRetention({ writer, serialBase }: OpenedLog): void {
    enforceRetention(writer, (removedFile) => this.removed.addFile(removedFile, serialBase))
  }

  private storeCapOf(maxBytes: number | undefined): StoreCap | undefined {
    if (maxBytes === undefined) return undefined

    return new StoreCap({
      maxBytes,
      onMeasured: (size) => this.report({ kind: 'measured', ...size }),
      onRemoved: (file, log) => {
        if (log === this.log?.writer.lock.log) this.removed.addFile(file, this.log.serialBase)
        else this.removed.addFileOfOtherLog(file)
      },
      onUnusable: (error) => this.reportUnusable(error),
    })
  }

  /** This comes before the commit is reported, so that a kill after a flush finds it done. */
  private enforceStoreCap(writer: LogWriter): void {
    const { store, now } = this
    const onAppend = (body: EntryBody): void => reportEntry(this.report, body)
    const opening = { store, signer: writer.signer, ...this.presentMoment(now), onAppend }
    this.commit(writer)
    this.storeCap?.enforce({ writer, opening, now })
  }

  private commit(writer: LogWriter): void {
    writer.commit()
    this.pending.releaseCommitted(writer.committedSize)
    this.run.noteCommit(writer)
  }

  /** Gives up the LogWriter, so that the next round recovers the log from its checkpoint. */
  private abandonLog(error: unknown): void {
    const deniedLog = this.opener.leaveIfDenied(error)
    if (deniedLog !== undefined) {
      this.passedOver.add(error, deniedLog)
      // What the log has committed must not be written again in the next one.
      if (this.log) this.pending.releaseCommitted(this.log.writer.committedSize)
    }

    this.log?.writer.abandon()
    this.log = undefined

    if (error instanceof IntegrityError) {
      // The log contradicts its own state. What is not committed goes to a new log.
      this.reportUnusable(error)
      this.opener.leaveLog()
    }
  }

  private reportFailure(now: number, message: string, badOption: boolean): void {
    this.isFailing = true
    this.retryAt = now + RETRY_MS
    this.pending.dropEmpty()
    const counted = this.run.update(now, this.closing)
    this.passedOver.forgetDiskFailures()
    this.report({ kind: 'failed', through: this.pending.lastId, message, badOption, counted })
  }

  private reportCommitted(log: OpenedLog): void {
    const { checkpoint, size, state, signer, lock } = log.writer
    this.report({
      kind: 'committed',
      through: this.pending.durableThrough,
      freeBuffers: this.pending.takeFreeBuffers(),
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

  private reportUnusable({ place, message }: IntegrityError): void {
    const log = place.log ?? ''
    if (this.unusableLogs.has(log)) return

    this.unusableLogs.add(log)
    this.report({
      kind: 'unusable',
      message: `log ${place.log} fails its check and is left as it is: ${message}`,
    })
  }
}
