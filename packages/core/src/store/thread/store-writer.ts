// The owner of an application's log. It writes batches, commits, applies retention and serves orders.
// A batch stays in memory until it is durable, so a disk that comes back loses nothing.

import type { Fragment, Runs } from '../../chain/entry.js'
import { normalizeRuns, runsInclude, shiftRuns, subtractRuns } from '../../chain/runs.js'
import { rankOf } from '../../chain/severity.js'
import type { Signer } from '../../chain/signer.js'
import type { VaultFile } from '../../chain/state-shape.js'
import { IntegrityError, messageOf, TracehoundError } from '../../errors.js'
import { readArchivePosition } from '../files/archive-position.js'
import type { Disk } from '../files/disk.js'
import { DataKeyPool } from '../files/encryption.js'
import { checkConfiguredKey, findOrMakeSigner } from '../files/key-file.js'
import { prepareStore, type StoreDirectory } from '../files/layout.js'
import { HEARTBEAT_MS, Lock } from '../files/lock.js'
import type { LogWriter } from '../log/log-writer.js'
import { abandonOnError, recoverLog, startLog, takeFreeLog } from '../log/open-log.js'
import { applyOrder, checkOrder, type Order } from '../orders/apply.js'
import { type Answer, serveOrders } from '../orders/inbox.js'
import { enforceRetentionOnIdleLogs } from '../retention/idle-logs.js'
import { chainBytes, enforceRetention, vaultBytes } from '../retention/retention.js'
import type { Batch } from './batch.js'
import { wipeScratch, writeBatch } from './batch-writer.js'
import type { WriterConfig, WriterReport, WriterRequest } from './messages.js'

const RETRY_MS = 500
const MAX_COMMIT_BYTES = 24_000_000
const IDLE_LOGS_INTERVAL_MS = 60_000
/** Enough to cover the captures that hounds can be working on when they are erased. */
const MAX_ERASED_RUNS = 100_000

export class StoreWriter {
  private readonly config: WriterConfig
  private readonly store: StoreDirectory
  private readonly report: (report: WriterReport) => void
  private readonly keys: DataKeyPool | undefined
  /** Why data keys cannot be wrapped. Nothing is written meanwhile, so no log records bad recipients. */
  private wrapError: unknown
  private writer: LogWriter | undefined
  private lock: Lock | undefined
  private abandonedLog: string | undefined
  /** `endSize` is the log's size once the batch was written. */
  private queue: { batch: Batch; endSize?: number }[] = []
  private readonly unkept: Fragment[] = []
  private readonly unusable = new Set<string>()
  private serialBase: number | undefined
  private readonly retiredBelow = [0, 0, 0, 0]
  private erased: Runs = []
  private time: number
  private through = 0
  private spent: ArrayBuffer[] = []
  private urgent = false
  private retryAt = 0
  private beatAt = 0
  private idleLogsAt = 0
  private closing = false
  closed = false

  constructor(config: WriterConfig, disk: Disk, report: (report: WriterReport) => void) {
    this.config = config
    this.store = { disk, dir: config.dir }
    this.report = report
    this.time = config.time
    this.abandonedLog = config.abandonedLog
    this.keys =
      config.settings.recipients.length > 0
        ? new DataKeyPool(config.settings.recipients)
        : undefined
  }

  /** Wraps data keys ahead of the next `work`. Undefined when there is nothing to wait for. */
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

  receive(request: WriterRequest): void {
    if (request.kind === 'close') {
      this.closing = this.urgent = true
      this.time = request.time
      return
    }
    this.queue.push({ batch: request.batch })
    this.through = request.batch.id
    this.time = request.batch.time
    this.urgent ||= request.batch.urgent
  }

  /** Does all that is due, and reports how it went. `now` paces retries and heartbeats only. */
  work(now: number): void {
    if (this.closed) return
    if (this.urgent || now >= this.retryAt) {
      this.urgent = false
      try {
        this.step(now)
      } catch (error) {
        this.retryAt = now + RETRY_MS
        this.fail(error)
      }
    }
    if (!this.closing) return
    this.closed = true
    try {
      this.lock?.release()
    } catch {
      // The lock is taken over once this process has ended.
    }
    this.report({ kind: 'closed' })
  }

  private step(now: number): void {
    if (this.wrapError !== undefined) throw this.wrapError
    const before = this.writer?.checkpoint
    const writer = this.writer ?? this.open()
    const hadBatches = this.queue.length > 0
    let bytes = 0
    for (const item of [...this.queue]) {
      // A long queue is committed in parts, so that the application gets room back while the rest is written.
      if (bytes >= MAX_COMMIT_BYTES) {
        writer.commit()
        this.spent.push(
          ...this.queue.splice(0, this.queue.indexOf(item)).map(({ batch }) => batch.rows),
        )
        this.reportSealed(writer, item.batch.id - 1)
        bytes = 0
      }
      bytes += item.batch.length
      writeBatch(
        writer,
        item.batch,
        this.serialBase as number,
        (rank, serial) =>
          serial < (this.retiredBelow[rank] as number) || runsInclude(this.erased, serial),
      )
      item.endSize = writer.size
      enforceRetention(writer, ({ file, unshipped }) => this.retired(file, unshipped))
    }
    if (this.closing) {
      writer.time = this.time
      writer.append({ type: 'close' })
    }
    writer.commit()
    this.release(Number.POSITIVE_INFINITY)
    if (!this.closing)
      serveOrders(this.store, writer.lock.log, (order) => this.serve(writer, order))
    if (hadBatches || writer.checkpoint !== before) this.reportSealed(writer, this.through)
    if (now >= this.beatAt) {
      writer.lock.beat()
      this.beatAt = now + HEARTBEAT_MS
      const mark = readArchivePosition(this.store, writer.lock.log)
      if (mark) this.report({ kind: 'shipped', size: mark.accepted })
    }
    if (!this.closing && now >= this.idleLogsAt) {
      this.idleLogsAt = now + IDLE_LOGS_INTERVAL_MS
      enforceRetentionOnIdleLogs(
        { store: this.store, signer: writer.signer, time: this.time },
        this.config.settings,
        (error) => this.reportUnusable(error),
      )
    }
  }

  private signer(): Signer {
    return findOrMakeSigner(this.store, this.config.keySource)
  }

  private open(): LogWriter {
    checkConfiguredKey(this.store, this.config.keySource)
    prepareStore(this.store)
    if (this.abandonedLog !== undefined) Lock.releaseAbandoned(this.store, this.abandonedLog)
    this.abandonedLog = undefined
    const claim = { store: this.store, signer: this.signer(), time: this.time, unkept: this.unkept }
    let writer: LogWriter | undefined
    if (this.lock?.isCurrent()) {
      try {
        writer = recoverLog(claim, this.lock)
      } catch (error) {
        if (!(error instanceof IntegrityError)) throw error
        this.reportUnusable(error)
        this.lock.release()
      }
    }
    // A commit can fail after its checkpoint is in place. Those batches must not be written twice.
    this.release(writer ? Number(writer.checkpoint.split('\n')[1]) : -1)
    // Serials already given out would clash with those of another old log, so a second log is a new one.
    if (this.serialBase === undefined)
      writer ??= takeFreeLog(claim, (error) => this.reportUnusable(error))
    const isNew = writer === undefined
    const opened = writer ?? startLog(claim, this.config.settings)
    this.lock = opened.lock
    this.serialBase ??= opened.state.nextSerial
    opened.keys = this.keys
    abandonOnError(opened, () => {
      if (!isNew) opened.append({ type: 'open', settings: this.config.settings })
      opened.commit()
    })
    this.unkept.length = 0
    this.writer = opened
    return opened
  }

  /** Lets go of the batches that lie within the first `size` entries. */
  private release(size: number): void {
    const isDurable = ({ endSize }: { endSize?: number }): boolean =>
      endSize !== undefined && endSize <= size
    for (const item of this.queue) if (isDurable(item)) this.spent.push(item.batch.rows)
    this.queue = this.queue.filter((item) => !isDurable(item)).map(({ batch }) => ({ batch }))
  }

  private serve(writer: LogWriter, order: Order): Answer {
    try {
      checkOrder(writer, order)
    } catch (error) {
      return { refused: messageOf(error) }
    }
    const files = [...writer.state.vault]
    const outcome = applyOrder(writer, order, () => this.signer())
    if (order.action === 'erase' || order.action === 'clear') wipeScratch()
    if (order.action === 'clear') for (const file of files) this.retired(file, false)
    if (order.action === 'erase') {
      const base = this.serialBase as number
      const serials = shiftRuns(subtractRuns(normalizeRuns(order.serials), [0, base]), -base)
      this.erased = normalizeRuns([...this.erased, ...serials]).slice(-2 * MAX_ERASED_RUNS)
      this.report({ kind: 'erased', serials })
    }
    return { outcome }
  }

  private retired(file: VaultFile, unshipped: boolean): void {
    const rank = rankOf(file.severity)
    const serialEnd = file.serialEnd - (this.serialBase as number)
    this.retiredBelow[rank] = Math.max(this.retiredBelow[rank] as number, serialEnd)
    this.report({ kind: 'removed', rank, serialEnd, unshipped })
  }

  private reportSealed(
    { checkpoint, size, state, signer, lock }: LogWriter,
    through: number,
  ): void {
    const origin = `${signer.key.name}/${lock.log}`
    const spent = this.spent.splice(0)
    this.report({
      kind: 'committed',
      through,
      spent,
      checkpoint,
      log: lock.log,
      origin,
      size,
      verifierKey: signer.lineage[0] as string,
      vaultBytes: vaultBytes(state),
      chainBytes: chainBytes(state),
    })
  }

  private reportUnusable({ place, message }: IntegrityError): void {
    if (this.unusable.has(place.log ?? '')) return
    this.unusable.add(place.log ?? '')
    this.report({
      kind: 'unusable',
      message: `log ${place.log} fails its check and is left as it is: ${message}`,
    })
  }

  private fail(error: unknown): void {
    this.writer?.abandon()
    this.writer = undefined
    if (error instanceof IntegrityError) {
      // Pruning met damage. What was not committed goes to a new log.
      this.reportUnusable(error)
      this.lock = undefined
    }
    // Empty batches only ask for a flush or mark the time, and would pile up during an outage.
    this.queue = this.queue.filter(
      ({ batch }) =>
        batch.length + batch.gaps.length + batch.evicted.length + batch.expired.length > 0,
    )
    const badOption = error instanceof TracehoundError && error.code === 'invalid_option'
    this.report({ kind: 'failed', through: this.through, message: messageOf(error), badOption })
  }
}
