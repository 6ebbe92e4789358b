// The store writer owns an application's log. In rounds, it writes the batches that have arrived,
// commits them, serves orders and does the upkeep. rfcs/0002-write-path.md gives the reasons.
//
// Its file calls are synchronous, so it normally runs on a thread of its own.

import { IntegrityError, messageOf, TracehoundError } from '../../errors.js'
import { type Disk, nodeDisk } from '../files/disk.js'
import { DataKeyPool } from '../files/encryption.js'
import { findShortage } from '../files/free-space.js'
import { messageWithCure } from '../files/inaccessible.js'
import type { StoreDirectory } from '../files/layout.js'
import { isOutOfSpace, KEPT_FOR_ORDERS_BYTES, lendReserve } from '../files/reserve.js'
import { diskForStore } from '../files/store-disk.js'
import { mustLeave } from '../log/copied-logs.js'
import { ApplicationTime } from './application-time.js'
import { BackgroundCheck } from './background-check.js'
import { Committer, type Shortage } from './committer.js'
import { LogOpener, type OpenedLog } from './log-opener.js'
import type { SendReport, WriterConfig, WriterRequest } from './messages.js'
import { Notices } from './notices.js'
import { OrderServer } from './order-server.js'
import { PassedOver } from './passed-over.js'
import { PendingBatches } from './pending-batches.js'
import { RemovedCaptures } from './removed-captures.js'
import { RunKeeper } from './run-keeper.js'
import { SentKeeper } from './sent-keeper.js'
import { Upkeep } from './upkeep.js'

/** How long the disk is left alone after a failure, unless a flush is waiting. */
const RETRY_MS = 500
/** An injected disk is read on the application's thread, whose start-up the check must not slow. */
const INJECTED_DISK_CHECK_DELAY_MS = 1000

/** Pass requests to `receive`. For each round, await `prepare` and then call `work`. */
export class StoreWriter {
  /** True once the last round is over. */
  closed = false

  private readonly config: WriterConfig
  private readonly store: StoreDirectory
  private readonly report: SendReport
  private readonly notices: Notices
  private readonly passedOver: PassedOver
  private readonly time: ApplicationTime
  private readonly keys: DataKeyPool | undefined
  private readonly pending = new PendingBatches()
  private readonly run: RunKeeper
  private readonly opener: LogOpener
  private readonly committer: Committer
  private readonly orders: OrderServer
  private readonly sent: SentKeeper
  private readonly upkeep: Upkeep
  private readonly check: BackgroundCheck

  /** Undefined before the first round, and after a failure. */
  private log: OpenedLog | undefined
  /**
   * Why data keys cannot be wrapped. Nothing is written meanwhile, because the log would record
   * recipients that do not work.
   */
  private wrapError: unknown
  /** Whether the last round failed, or left batches waiting for room. */
  private isFailing = false
  private retryAt = 0
  /** Whether the next round is to run even before `retryAt`. */
  private urgent = false
  private closing = false

  constructor(config: WriterConfig, disk: Disk, report: SendReport) {
    const { dir, settings, keySource, minFreeBytes } = config
    const { pending } = this
    const store: StoreDirectory = {
      disk: diskForStore(dir, disk),
      dir,
      onInaccessible: (error, log) => this.passedOver.add(error, log),
    }
    const run = new RunKeeper(store, pending)
    const notices = new Notices(report)
    const passedOver = new PassedOver(dir, report)
    const { onUnusable, onCommitted } = notices
    const time = new ApplicationTime(config.moment)
    const keys = settings.recipients.length > 0 ? new DataKeyPool(settings.recipients) : undefined
    const removed = new RemovedCaptures(report)

    this.config = config
    this.store = store
    this.report = report
    this.notices = notices
    this.passedOver = passedOver
    this.time = time
    this.keys = keys
    this.run = run
    this.opener = new LogOpener({ store, config, keys, pending, run, onUnusable, onCommitted })
    this.committer = new Committer({ config, time, pending, removed, run, notices, report })
    this.orders = new OrderServer({ keySource, removed, report })
    this.sent = new SentKeeper(store)
    this.upkeep = new Upkeep({ settings, minFreeBytes, report, onUnusable, onCommitted })
    const delayMs = disk === nodeDisk ? 0 : INJECTED_DISK_CHECK_DELAY_MS
    this.check = new BackgroundCheck({ store, report, passedOver, minFreeBytes, delayMs })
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
    if (request.kind === 'close') {
      this.closing = true
      this.urgent = true
      this.time.noteRequest(request.moment)
      return
    }

    if (request.kind === 'sent') {
      this.sent.add(request)
      return
    }

    this.pending.add(request.batch, this.isFailing)
    this.time.noteRequest(request.batch)
    if (request.batch.urgent) this.urgent = true
  }

  /** Does all that is due, and reports how it went. `now` is a steady time that paces the work. */
  work(now: number): void {
    if (this.closed) return

    this.time.startRound(now)
    if (this.urgent || now >= this.retryAt) {
      this.urgent = false
      try {
        this.runRoundOnAnyDisk()
      } catch (error) {
        this.abandonLog(error)
        this.run.noteFailure(error)
        const isBadOption = error instanceof TracehoundError && error.code === 'invalid_option'
        this.reportFailure(messageWithCure(this.store.dir, error), isBadOption)
      }
      this.passedOver.send(now)
      this.sent.saveIfDue(now, this.closing)
    }

    if (this.closing) {
      this.closed = true
      this.opener.releaseLock()
      this.report({ kind: 'closed' })
    }
  }

  /** On a disk with no space at all, the round runs again in the reserve's, without evidence. */
  private runRoundOnAnyDisk(): void {
    try {
      this.runRound(undefined)
    } catch (error) {
      const takeBack = isOutOfSpace(error) && lendReserve(this.store, KEPT_FOR_ORDERS_BYTES)
      if (!takeBack) throw error

      this.abandonLog(error)
      try {
        this.runRound(messageOf(error))
      } finally {
        takeBack()
      }
    }
  }

  private runRound(knownShortage: Shortage): void {
    if (this.wrapError !== undefined) throw this.wrapError
    const { pending, committer, time } = this

    const checkpointBefore = this.log?.writer.checkpoint
    this.leaveIfDiverged()
    this.log ??= this.openLog()
    const { log } = this
    const { writer } = log
    // Health must show what opening passed over by the time that a flush resolves.
    this.passedOver.send(time.now)

    this.run.tendSparesIfDue(time.now, this.config.minFreeBytes)

    const hadBatches = !pending.isEmpty
    const durableBefore = pending.durableThrough
    const shortage = committer.commitPending(log, knownShortage)
    if (this.closing) {
      committer.closeLog(writer)
    } else {
      this.serveOrders(log, shortage)
      this.upkeep.removeSpareNotesIfDue(writer, time.now)
      committer.enforceStoreCapIfDue(log, knownShortage)
      // A known shortage means that the reserve is lent out, and its space would count as free.
      if (knownShortage === undefined) this.upkeep.watchFreeSpaceIfDue(writer, time.now)
    }

    if (shortage === undefined) {
      this.isFailing = false
      this.run.update(time.now, this.closing)
      // An empty batch leaves the checkpoint as it is, but a flush may be waiting for its report.
      const checkpointChanged = writer.checkpoint !== checkpointBefore
      if (hadBatches || checkpointChanged) committer.reportCommitted(log)
    } else {
      if (pending.durableThrough > durableBefore) committer.reportCommitted(log)
      this.reportFailure(shortage, false)
    }

    if (this.closing) return
    this.upkeep.beatIfDue(writer, time.now)
    const sizeBefore = writer.size
    this.upkeep.tendIdleLogsIfDue(writer, time.now, time.present)
    // What is removed from an orphaned log is recorded in this one.
    if (writer.size > sizeBefore && shortage === undefined) committer.reportCommitted(log)
    this.check.work(writer, time.now)
  }

  private serveOrders(log: OpenedLog, shortage: Shortage): void {
    this.orders.serveInbox(log, this.time.estimate, () => {
      // An erasure has to find the sources of the gaps that are waiting.
      this.pending.hurryGaps()
      this.committer.commitPending(log, shortage)
    })
  }

  /** Goes on in a new log, if a shipper has found that the archive will never take this one. */
  private leaveIfDiverged(): void {
    const writer = this.log?.writer
    if (writer === undefined || !mustLeave(this.store, writer.lock.log)) return

    this.committer.closeLog(writer)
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
    const log = this.opener.open(this.time.last)
    this.run.noteCommit(log.writer)
    this.sent.shareWith(log.writer)
    this.orders.noteOpened(log.writer)
    this.notices.reportDoubt(log.writer)
    // On a disk that has room this fills the reserve, which an idle store may come to need too.
    findShortage(this.store, 0, this.config.minFreeBytes)
    return log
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
      this.notices.onUnusable(error)
      this.opener.leaveLog()
    }
  }

  private reportFailure(message: string, badOption: boolean): void {
    const { now } = this.time
    this.isFailing = true
    this.retryAt = now + RETRY_MS
    this.pending.dropEmpty()
    const counted = this.run.update(now, this.closing)
    this.passedOver.forgetDiskFailures()
    this.report({ kind: 'failed', through: this.pending.lastId, message, badOption, counted })
  }
}
