// The store writer owns an application's log. In rounds, it writes the batches that have arrived,
// commits them, serves orders and does the upkeep. rfcs/0002-write-path.md gives the reasons.
//
// Its file calls are synchronous, so it normally runs on a thread of its own.

import { IntegrityError, TracehoundError } from '../../errors.js'
import type { Disk } from '../files/disk.js'
import { DataKeyPool } from '../files/encryption.js'
import { messageWithCure } from '../files/inaccessible.js'
import type { StoreDirectory } from '../files/layout.js'
import type { LogWriter } from '../log/log-writer.js'
import { chainBytes, enforceRetention, vaultBytes } from '../retention/retention.js'
import { writeBatch } from './batch-writer.js'
import { LogOpener, type OpenedLog } from './log-opener.js'
import type { SendReport, WriterConfig, WriterRequest } from './messages.js'
import { OrderServer } from './order-server.js'
import { PassedOver } from './passed-over.js'
import { PendingBatches } from './pending-batches.js'
import { RemovedCaptures } from './removed-captures.js'
import { Upkeep } from './upkeep.js'

/** How long the disk is left alone after a failure, unless a flush is waiting. */
const RETRY_MS = 500
/**
 * A long backlog is committed in parts of about this size, so that the application gets room back
 * while the rest is being written.
 */
const MAX_COMMIT_BYTES = 24_000_000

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
  private readonly passedOver: PassedOver
  private readonly dir: string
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
  private time: number
  private retryAt = 0
  /** Whether the next round is to run even before `retryAt`. */
  private urgent = false
  private closing = false

  constructor(config: WriterConfig, disk: Disk, report: SendReport) {
    const { settings } = config
    const store: StoreDirectory = {
      disk,
      dir: config.dir,
      onInaccessible: (error, log) => this.passedOver.add(error, log),
    }
    const onUnusable = (error: IntegrityError): void => this.reportUnusable(error)

    this.report = report
    this.dir = config.dir
    this.passedOver = new PassedOver(config.dir, report)
    this.time = config.time
    this.keys = settings.recipients.length > 0 ? new DataKeyPool(settings.recipients) : undefined
    this.removed = new RemovedCaptures(report)
    this.opener = new LogOpener({
      store,
      config,
      keys: this.keys,
      pending: this.pending,
      onUnusable,
    })
    this.orders = new OrderServer(config.keySource, this.removed)
    this.upkeep = new Upkeep({ settings, report, onUnusable })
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
      this.time = request.time
      return
    }

    this.pending.add(request.batch)
    this.time = request.batch.time
    if (request.batch.urgent) this.urgent = true
  }

  /** Does all that is due, and reports how it went. `now` only paces retries and upkeep. */
  work(now: number): void {
    if (this.closed) return

    if (this.urgent || now >= this.retryAt) {
      this.urgent = false
      try {
        this.runRound(now)
      } catch (error) {
        this.retryAt = now + RETRY_MS
        this.handleFailure(error)
      }
      this.passedOver.send(now)
    }

    if (this.closing) {
      this.closed = true
      this.opener.releaseLock()
      this.report({ kind: 'closed' })
    }
  }

  private runRound(now: number): void {
    if (this.wrapError !== undefined) throw this.wrapError

    const checkpointBefore = this.log?.writer.checkpoint
    this.log ??= this.opener.open(this.time)
    const { log } = this
    const { writer } = log
    // Health must show what opening passed over by the time that a flush resolves.
    this.passedOver.send(now)

    const hadBatches = !this.pending.isEmpty
    this.writePending(log)
    if (this.closing) {
      writer.time = this.time
      writer.append({ type: 'close' })
    }
    this.commit(writer)

    if (!this.closing) this.orders.serveInbox(log)

    // An empty batch leaves the checkpoint as it is, but a flush may be waiting for its report.
    const checkpointChanged = writer.checkpoint !== checkpointBefore
    if (hadBatches || checkpointChanged) this.reportCommitted(log, this.pending.lastId)

    this.upkeep.beatIfDue(writer, now)
    if (!this.closing) this.upkeep.ageIdleLogsIfDue(writer, now, this.time)
  }

  /** Appends every pending batch, and applies retention after each. */
  private writePending(log: OpenedLog): void {
    const { writer, serialBase } = log
    let uncommittedBytes = 0
    for (const item of this.pending.list()) {
      if (uncommittedBytes >= MAX_COMMIT_BYTES) {
        this.commit(writer)
        this.reportCommitted(log, item.batch.id - 1)
        uncommittedBytes = 0
      }

      writeBatch(log, item.batch, this.removed)
      item.endSize = writer.size
      uncommittedBytes += item.batch.length

      enforceRetention(writer, (removedFile) => this.removed.addFile(removedFile, serialBase))
    }
  }

  private commit(writer: LogWriter): void {
    writer.commit()
    this.pending.releaseCommitted(writer.committedSize)
  }

  /** Gives up the LogWriter, so that the next round recovers the log from its checkpoint. */
  private handleFailure(error: unknown): void {
    this.passedOver.forgetDiskFailures()
    const deniedLog = this.opener.leaveIfDenied(error)
    if (deniedLog !== undefined) {
      this.passedOver.add(error, deniedLog)
      // What the log has committed must not be written again in the next one.
      if (this.log) this.pending.releaseCommitted(this.log.writer.committedSize)
    }

    this.log?.writer.abandon()
    this.log = undefined

    if (error instanceof IntegrityError) {
      // Pruning found damage in an old chain file. What is not committed goes to a new log.
      this.reportUnusable(error)
      this.opener.leaveDamagedLog()
    }

    this.pending.dropEmpty()
    this.report({
      kind: 'failed',
      through: this.pending.lastId,
      message: messageWithCure(this.dir, error),
      badOption: error instanceof TracehoundError && error.code === 'invalid_option',
    })
  }

  /** Reports that every batch up to the id `through` is durable. */
  private reportCommitted(log: OpenedLog, through: number): void {
    const { checkpoint, size, state, signer, lock } = log.writer
    this.report({
      kind: 'committed',
      through,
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
