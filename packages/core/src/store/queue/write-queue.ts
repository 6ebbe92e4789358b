// The application's side of the store. The write queue takes rows without waiting, sends them to
// the store writer in batches, and learns from the writer's reports what is durable.
// rfcs/0002-write-path.md gives the reasons.

import type { GapReason } from '../../chain/entry.js'
import { type Clock, every } from '../../clock.js'
import { messageOf, TracehoundError } from '../../errors.js'
import { type Disk, nodeDisk } from '../files/disk.js'
import { entryTime } from '../files/moment.js'
import { diskForStore } from '../files/store-disk.js'
import type { Batch } from '../thread/batch.js'
import { GapTally } from '../thread/gap-tally.js'
import type {
  CommitReport,
  WriterConfig,
  WriterPosition,
  WriterReport,
} from '../thread/messages.js'
import { type SentCheckpoint, trySaveSent } from '../thread/sent-keeper.js'
import { BatchBuilder, maxRowBytes, type TraceFields } from './batch-builder.js'
import { BatchesInFlight } from './batches-in-flight.js'
import { FlushWaiters } from './flush-waiters.js'
import { GapSchedule } from './gap-schedule.js'
import { Outage } from './outage.js'
import { TimeUpdates } from './time-updates.js'
import { startWriter, type Transport } from './transport.js'

/** How long a row waits for others. It leaves time for the commit within the promised 100 ms. */
const BATCH_DELAY_MS = 25
/** How long the application's thread blocks on a silent writer, at start-up and at shutdown. */
const START_WAIT_MS = 3000
const CLOSE_WAIT_MS = 30_000
/** The pause before a writer whose thread has died is replaced. */
const RESTART_DELAY_MS = 1000
/** How often the queue looks for what is to be sent although no row or gap has come. */
const TICK_MS = 1000
/**
 * For each rank, the share of the backlog up to which its rows are taken. A flood of low severity
 * therefore leaves room for the higher ones.
 */
const BACKLOG_SHARES = [0.55, 0.7, 0.85, 1]

export interface WriteQueueOptions extends Omit<WriterConfig, 'moment' | 'predecessor'> {
  /** An injected disk, or undefined for the real one. */
  disk: Disk | undefined
  /** The cap on the memory for rows that are not durable yet. */
  maxBacklogBytes: number
}

/** What the write queue tells its instance: the writer's reports, and two events of its own. */
export type StoreEvent =
  | Exclude<WriterReport, { kind: 'closed' }>
  /** Scents that were accepted can no longer be stored. */
  | { kind: 'lost'; scents: number; message: string }
  /** Another log or writer takes the writes. */
  | { kind: 'moved' }

/** Only `start`, `flushBlocking` and `close` block. What a request can reach returns at once. */
export class WriteQueue {
  readonly options: WriteQueueOptions
  /** The report of the last commit, or undefined before the first. */
  latest: CommitReport | undefined

  private readonly clock: Clock
  private readonly onEvent: (event: StoreEvent) => void
  private readonly builder = new BatchBuilder()
  private readonly gaps = new GapTally()
  private readonly gapSchedule: GapSchedule
  private readonly timeUpdates: TimeUpdates
  private readonly inFlight = new BatchesInFlight()
  private readonly waiters = new FlushWaiters((awaited) => this.transport?.setAwaited(awaited))
  private readonly outage = new Outage(() => this.now())

  private phase: 'running' | 'closing' | 'closed' = 'running'
  /** Undefined from the death of a writer's thread until the next writer is started. */
  private transport: Transport | undefined
  /** Where the present writer stood at its last commit. */
  private position: WriterPosition | undefined
  private nextBatchId = 1
  /** Set while the timer for the next batch is running. */
  private cancelBatchTimer: (() => void) | undefined
  private stopTicks: (() => void) | undefined
  /** Set from when gaps become due until a batch says so, which a failing disk can delay. */
  private isBatchOwed = false
  /** The id of the last batch that the writer has reported a failure for. */
  private failedThrough = 0
  /** The writer's message, if an option kept it from opening its first log. */
  private badOption: string | undefined
  private lastSent: SentCheckpoint | undefined

  constructor(options: WriteQueueOptions, clock: Clock, onEvent: (event: StoreEvent) => void) {
    this.options = options
    this.clock = clock
    this.onEvent = onEvent
    this.timeUpdates = new TimeUpdates(clock, options.settings)
    this.gapSchedule = new GapSchedule(clock, () => {
      this.isBatchOwed = true
      this.tick()
    })
  }

  /** Why the last attempt to write failed, until one succeeds. */
  get failure(): string | undefined {
    return this.outage.failure
  }

  /** The memory taken by rows that are not durable yet. */
  get backlogBytes(): number {
    return this.inFlight.bytes + this.builder.length
  }

  /** Whether a batch has waited too long for its commit. */
  get isStalled(): boolean {
    if (!this.inFlight.isOverdue) return false

    // A blocked event loop may only have kept the report from being delivered, which is no stall.
    this.transport?.collect()
    return this.inFlight.isOverdue
  }

  /**
   * Starts the store writer, and waits briefly for it to open its log. So a bad option throws here,
   * and the store's health is known from the start.
   */
  start(): void {
    const transport = this.connect()
    const { disk, settings } = this.options

    // Wrapping data keys is asynchronous, so a writer on this thread cannot do it while we block.
    const canBlock = disk === undefined || settings.recipients.length === 0
    if (canBlock) {
      transport.waitFor(() => this.latest !== undefined || this.outage.isOngoing, START_WAIT_MS)
    }

    if (this.badOption !== undefined) {
      this.phase = 'closing'
      this.stopWriter(transport, START_WAIT_MS)
      throw new TracehoundError('invalid_option', this.badOption)
    }

    this.stopTicks = every(this.clock, TICK_MS, () => this.tick())
  }

  /** Whether a row of this rank and size fits the backlog. An empty backlog takes any one row. */
  hasRoom(rank: number, bytes: number): boolean {
    const shareBytes = this.options.maxBacklogBytes * (BACKLOG_SHARES[rank] as number)
    if (this.backlogBytes + bytes <= shareBytes) return true

    // The caller may be in a loop that never yields, in which case no report would be delivered.
    this.transport?.collect()
    return this.backlogBytes + bytes <= shareBytes || this.backlogBytes === 0
  }

  /** Queues a trace with its evidence. `context` is its encoded context. Both are copied. */
  capture(trace: TraceFields, serial: number, context: Uint8Array): void {
    this.prepareForRow(maxRowBytes(trace.id, context, trace.evidence.length))
    this.builder.addCapture(trace, serial, context)
  }

  /** Queues a trace that has the evidence and the severity of the capture `repeated`. */
  repeat(trace: TraceFields, serial: number, repeated: number, context: Uint8Array): void {
    this.prepareForRow(maxRowBytes(trace.id, context, trace.evidence.length))
    this.builder.addRepeat(trace, serial, repeated, context)
  }

  /** Queues a hound's encoded analysis of the capture with this rank and serial. */
  analysis(rank: number, serial: number, record: Uint8Array): void {
    this.prepareForRow(maxRowBytes('', record, 0))
    this.builder.addAnalysis(rank, serial, record)
  }

  /** Records that a capture has left the quarantine. */
  left(serial: number, how: 'evicted' | 'expired'): void {
    this.builder.addDeparture(serial, how)
    this.scheduleBatch()
  }

  /** Counts a flagged scent that was not kept. That takes no room in the backlog. */
  gap(reason: GapReason, rank: number, ip: string | undefined): void {
    this.gaps.addScent(reason, rank, this.now(), ip)
    this.scheduleBatch()
  }

  /** Says that a checkpoint leaves the host, so that pruning keeps it comparable with its log. */
  keepProvable({ log, size }: SentCheckpoint): void {
    if (this.lastSent?.log === log && this.lastSent.size === size) return
    this.lastSent = { log, size }

    if (this.phase === 'running') {
      this.transport?.send({ kind: 'sent', log, size })
      return
    }
    // The last checkpoint is known only once the writer has stopped.
    const { dir, disk = nodeDisk } = this.options
    trySaveSent({ dir, disk: diskForStore(dir, disk) }, log, [size])
  }

  /** Overwrites the evidence that earlier batches left in the queue's buffers. */
  wipe(): void {
    this.builder.wipe()
  }

  /** Resolves once everything queued so far is durable, and rejects if the store fails. */
  async flush(): Promise<void> {
    if (this.phase !== 'running') {
      if (this.outage.isOngoing) throw this.storeError()
      return
    }

    const beganInOutage = this.outage.isOngoing
    await this.sendAndAwaitCommit()

    // If that commit ended an outage, the gap that marks it needs a commit of its own.
    if (beganInOutage && this.phase === 'running') await this.sendAndAwaitCommit()
  }

  /**
   * Blocks until everything queued so far is durable or the writer has failed, and leaves the queue
   * running. Returns false if the writer was silent for `timeoutMs`.
   */
  flushBlocking(timeoutMs: number): boolean {
    if (this.phase !== 'running') return true

    let isAnswered = false
    const noteAnswer = (): void => {
      isAnswered = true
    }
    this.waiters.add({ batchId: this.nextBatchId, resolve: noteAnswer, reject: noteAnswer })
    this.sendBatch({ urgent: true })
    this.transport?.waitFor(() => isAnswered, timeoutMs)
    return isAnswered
  }

  /** Blocks until everything is durable or the writer has failed, and stops the writer. */
  close(timeoutMs: number = CLOSE_WAIT_MS): void {
    if (this.phase !== 'running') return
    this.phase = 'closing'
    this.stopTicks?.()

    const transport = this.transport ?? this.connect()
    transport.collect()
    this.outage.recordIn(this.gaps)
    this.sendBatch({ urgent: true })
    this.stopWriter(transport, timeoutMs)
    if (this.inFlight.isEmpty) return

    const message = this.failure ?? `the disk did not answer within ${timeoutMs / 1000} s`
    this.outage.noteFailure(message)
    this.waiters.rejectAll(this.storeError())
    this.onEvent({ kind: 'lost', scents: this.inFlight.scents, message })
  }

  private now(): number {
    return entryTime(this.clock)
  }

  private storeError(): TracehoundError {
    return new TracehoundError(
      'store_failed',
      `evidence could not be stored in ${this.options.dir}: ${this.failure}`,
    )
  }

  // Sending batches.

  private get hasUnsent(): boolean {
    return !this.builder.isEmpty || !this.gaps.isEmpty
  }

  /**
   * While the disk is failing or stuck, the batch timer sends nothing, because small batches would
   * only pile up. Rows then wait for a full buffer or a tick, and gaps keep adding up.
   */
  private isDiskWorking(): boolean {
    return !this.outage.isOngoing && !this.isStalled
  }

  /**
   * A writer whose disk is failing is still sent a batch at each tick, if it has answered the last.
   * It can then count what may be lost, and apply the age limit, which may make room.
   */
  private tick(): void {
    const hasNews = this.isBatchOwed || this.timeUpdates.isDue
    if (this.outage.isOngoing) {
      const hasAnswered =
        this.transport !== undefined && this.failedThrough === this.nextBatchId - 1
      if (hasAnswered && (hasNews || this.hasUnsent)) this.sendBatch({ urgent: false })
    } else if (hasNews && !this.isStalled) {
      this.sendBatch({ urgent: false })
    }
  }

  private prepareForRow(rowBytes: number): void {
    if (!this.builder.fits(rowBytes)) this.sendBatch({ urgent: false })
    this.scheduleBatch()
  }

  private scheduleBatch(): void {
    const isScheduled = this.cancelBatchTimer !== undefined
    if (!isScheduled && this.phase === 'running') this.startBatchTimer()
  }

  private startBatchTimer(): void {
    this.cancelBatchTimer = this.clock.after(BATCH_DELAY_MS, () => {
      this.cancelBatchTimer = undefined
      if (this.isDiskWorking() && this.hasUnsent) this.sendBatch({ urgent: false })
    })
  }

  private sendAndAwaitCommit(): Promise<void> {
    if (this.transport === undefined) return Promise.reject(this.storeError())

    return new Promise((resolve, reject) => {
      this.waiters.add({ batchId: this.nextBatchId, resolve, reject })
      this.sendBatch({ urgent: true })
    })
  }

  /** Sends what has been collected, even if that is nothing. */
  private sendBatch({ urgent }: Pick<Batch, 'urgent'>): void {
    this.cancelBatchTimer?.()
    this.cancelBatchTimer = undefined
    const transport = this.transport ?? this.connect()

    const scents = this.builder.scents + this.gaps.scents
    const moment = this.timeUpdates.take()
    const gaps = this.gaps.takeWhole()
    const batch: Batch = {
      id: this.nextBatchId++,
      ...moment,
      ...this.builder.take(),
      gaps,
      recordsGaps: this.gapSchedule.recordsWith(moment.time, { hasGaps: gaps.length > 0, urgent }),
      urgent,
    }
    this.isBatchOwed = false

    // The last batch is always waited for, so that `close` can tell whether it was stored.
    const isInOutage = this.outage.isOngoing && this.phase === 'running'
    this.inFlight.add(batch, scents, { isInOutage })
    transport.send({ kind: 'batch', batch })
  }

  // Starting and stopping the writer, and acting on its reports.

  private connect(): Transport {
    const { dir, keySource, settings, minFreeBytes, disk } = this.options
    const moment = this.timeUpdates.take()
    const config = { dir, keySource, settings, minFreeBytes, moment, predecessor: this.position }
    this.position = undefined

    this.transport = startWriter({
      config,
      disk,
      clock: this.clock,
      onReport: (report) => this.handleReport(report),
      onExit: (cause) => this.handleThreadExit(cause),
    })
    return this.transport
  }

  /** Waits for the writer's last report, after which it no longer touches the store. */
  private stopWriter(transport: Transport, timeoutMs: number): void {
    transport.send({ kind: 'close', moment: this.timeUpdates.take() })
    transport.waitFor(() => this.phase === 'closed', timeoutMs)
    this.phase = 'closed'
  }

  private handleReport(report: WriterReport): void {
    if (report.kind === 'closed') {
      this.phase = 'closed'
      return
    }

    if (report.kind === 'committed') this.handleCommit(report)
    else if (report.kind === 'failed') this.handleFailure(report)
    this.onEvent(report)
  }

  private handleCommit(report: CommitReport): void {
    this.inFlight.removeThrough(report.through)
    for (const buffer of report.freeBuffers) this.builder.recycle(buffer)
    // The report is kept as `latest`, and must not keep the buffers alive.
    report.freeBuffers = []

    // `close` records an outage itself, in the last batch.
    if (this.phase === 'running') this.outage.recordIn(this.gaps)
    this.outage.end()
    this.latest = report

    const logChanged = this.position !== undefined && this.position.log !== report.log
    if (logChanged) this.onEvent({ kind: 'moved' })
    const { log, size, serialBase, openFiles } = report
    this.position = { log, size, serialBase, openFiles }

    if (this.hasUnsent) this.scheduleBatch()
    this.waiters.resolveThrough(report.through)
  }

  private handleFailure(report: Extract<WriterReport, { kind: 'failed' }>): void {
    if (report.badOption && this.latest === undefined) this.badOption = report.message
    this.outage.noteFailure(report.message)
    this.failedThrough = report.through
    this.inFlight.noteFailure(report)
    this.waiters.rejectThrough(report.through, this.storeError())
  }

  /** A thread that dies takes its batches with it. The next one records them as a gap. */
  private handleThreadExit(cause: unknown): void {
    if (this.phase !== 'running') return

    const message = `the store's thread stopped: ${messageOf(cause)}`
    const { scents: lostScents, uncountedScents } = this.inFlight
    this.outage.noteFailure(message)
    this.inFlight.clear()
    // The next writer must not take a lost capture for one that lies in an open file.
    if (this.position !== undefined && lostScents > 0) this.position.openFiles = []
    this.gaps.addStoreFailure(this.now(), uncountedScents)
    this.waiters.rejectAll(this.storeError())
    this.transport = undefined

    this.onEvent({ kind: 'failed', through: 0, message, badOption: false, counted: false })
    this.onEvent({ kind: 'moved' })
    if (lostScents > 0) this.onEvent({ kind: 'lost', scents: lostScents, message })

    this.clock.after(RESTART_DELAY_MS, () => {
      // A full batch may have started a new writer meanwhile.
      if (this.phase === 'running' && this.transport === undefined) this.connect()
    })
  }
}
