// The application's side of the store: it takes rows without waiting, and tracks what is durable.

import type { GapReason } from '../../chain/entry.js'
import { type Clock, every } from '../../clock.js'
import { messageOf, TracehoundError } from '../../errors.js'
import { type Disk, nodeDisk } from '../files/disk.js'
import { ANALYSIS, CAPTURE, SIGHTING } from '../thread/batch.js'
import type { Committed, WriterConfig, WriterReport } from '../thread/messages.js'
import { BatchBuilder } from './batch-builder.js'
import { GapTally } from './gap-tally.js'
import { inlineTransport, type Transport, threadTransport } from './transport.js'

/** With the scribe's commit, this keeps the promise of 100 ms. */
const BATCH_DELAY_MS = 25
const START_WAIT_MS = 3000
const CLOSE_WAIT_MS = 30_000
const RESTART_DELAY_MS = 1000
const AGE_TICK_MS = 1000
const STALL_MS = 5000
/** What a batch costs beyond its rows, so that many small ones are bounded too. */
const BATCH_OVERHEAD_BYTES = 1024
/** The share of the backlog that each severity may fill: a flood of low ones leaves room for the rest. */
const BACKLOG_SHARES = [0.55, 0.7, 0.85, 1]

export interface WriteQueueOptions extends Omit<WriterConfig, 'time' | 'abandonedLog'> {
  disk: Disk | undefined
  maxBacklogBytes: number
}

/** What the journal learns. */
export type StoreEvent =
  | Exclude<WriterReport, { kind: 'closed' }>
  /** Scents that were accepted can no longer be stored. */
  | { kind: 'lost'; scents: number; message: string }
  /** Another log or another scribe takes the writes, so new rows cannot refer to earlier captures. */
  | { kind: 'moved' }

interface Waiter {
  id: number
  resolve(): void
  reject(error: Error): void
}

export class WriteQueue {
  latest: Committed | undefined
  /** Why the last attempt to write failed, until one succeeds. */
  failure: string | undefined
  readonly options: WriteQueueOptions
  private readonly clock: Clock
  private readonly onEvent: (news: StoreEvent) => void
  private readonly builder = new BatchBuilder()
  private readonly gaps = new GapTally()
  private transport: Transport | undefined
  private inFlight: { id: number; bytes: number; scents: number; sentAt: number }[] = []
  private inFlightBytes = 0
  private nextId = 1
  private waiters: Waiter[] = []
  private cancelTimer: (() => void) | undefined
  private stopTicks: (() => void) | undefined
  private failedSince = 0
  private badOption: string | undefined
  /** The log that the present scribe last committed to. */
  private log: string | undefined
  private phase: 'running' | 'closing' | 'closed' = 'running'

  constructor(options: WriteQueueOptions, clock: Clock, onEvent: (news: StoreEvent) => void) {
    this.options = options
    this.clock = clock
    this.onEvent = onEvent
  }

  /** Waits briefly for the log to open, so that bad options throw and health is known from the start. */
  start(): void {
    const transport = this.connect()
    const { vaultMaxAgeMs, chainMaxAgeMs, recipients } = this.options.settings
    if (this.options.disk === undefined || recipients.length === 0)
      transport.waitFor(
        () => this.latest !== undefined || this.failure !== undefined,
        START_WAIT_MS,
      )
    if (this.badOption !== undefined) {
      this.phase = 'closing'
      this.stopWriter(transport, START_WAIT_MS)
      throw new TracehoundError('invalid_option', this.badOption)
    }
    if (vaultMaxAgeMs + chainMaxAgeMs > 0)
      this.stopTicks = every(
        this.clock,
        AGE_TICK_MS,
        () => this.failure === undefined && !this.isStalled && this.seal(false),
      )
  }

  get backlogBytes(): number {
    return this.inFlightBytes + this.builder.length
  }

  /** In real time, as the disk works. A blocked event loop is no stall, so waiting reports are fetched first. */
  get isStalled(): boolean {
    const isLate = (): boolean =>
      performance.now() - (this.inFlight[0]?.sentAt ?? Number.POSITIVE_INFINITY) > STALL_MS
    if (isLate()) this.transport?.collect()
    return isLate()
  }

  /** Whether a row of this size and rank fits the backlog. An empty backlog takes any one row. */
  hasRoom(rank: number, bytes: number): boolean {
    const share = this.options.maxBacklogBytes * (BACKLOG_SHARES[rank] as number)
    if (this.backlogBytes + bytes <= share) return true
    // The caller may be in a loop that never yields, so the scribe's progress is fetched, not awaited.
    this.transport?.collect()
    return this.backlogBytes + bytes <= share || this.backlogBytes === 0
  }

  capture(
    rank: number,
    serial: number,
    id: string,
    context: Uint8Array,
    category: string,
    hashHex: string,
    evidence: Uint8Array,
  ): void {
    this.makeRoom(BatchBuilder.rowBytes(id, context, evidence.length))
    this.builder.add(CAPTURE, rank, serial, id, context, category, hashHex, evidence)
    this.builder.scents++
  }

  sighting(rank: number, serial: number, id: string, context: Uint8Array): void {
    this.makeRoom(BatchBuilder.rowBytes(id, context, 0))
    this.builder.add(SIGHTING, rank, serial, id, context)
    this.builder.scents++
  }

  analysis(rank: number, serial: number, record: Uint8Array): void {
    this.makeRoom(BatchBuilder.rowBytes('', record, 0))
    this.builder.add(ANALYSIS, rank, serial, '', record)
  }

  left(serial: number, how: 'evicted' | 'expired'): void {
    this.builder.left(serial, how)
    this.schedule()
  }

  gap(reason: GapReason, rank: number, ip: string | undefined): void {
    this.gaps.add(reason, rank, this.now(), ip)
    this.schedule()
  }

  wipe(): void {
    this.builder.wipe()
  }

  async flush(): Promise<void> {
    if (this.phase === 'running') {
      const during = this.failure
      await this.sealed()
      // Gaps wait out an outage, so the flush that ends one needs a second commit.
      if (during !== undefined && this.phase === 'running') await this.sealed()
    } else if (this.failure !== undefined) throw this.error()
  }

  /** Blocks until everything is durable, or the scribe has failed. */
  close(): void {
    if (this.phase !== 'running') return
    this.phase = 'closing'
    this.stopTicks?.()
    const transport = this.transport ?? this.connect()
    transport.collect()
    if (this.failure !== undefined) this.recordOutage()
    this.seal(true)
    this.stopWriter(transport, CLOSE_WAIT_MS)
    if (this.inFlight.length === 0) return
    this.failure ??= `the disk did not answer within ${CLOSE_WAIT_MS / 1000} s`
    this.settle(Number.POSITIVE_INFINITY, this.error())
    this.onEvent({
      kind: 'lost',
      scents: this.inFlight.reduce((sum, { scents }) => sum + scents, 0),
      message: this.failure,
    })
  }

  /** Waits for the scribe's last report, after which it no longer touches the store. */
  private stopWriter(transport: Transport, timeoutMs: number): void {
    transport.send({ kind: 'close', time: this.now() })
    transport.waitFor(() => this.phase === 'closed', timeoutMs)
    this.phase = 'closed'
  }

  private now(): number {
    return Math.max(0, Math.floor(this.clock.now()))
  }

  private error(): TracehoundError {
    return new TracehoundError(
      'store_failed',
      `evidence could not be stored in ${this.options.dir}: ${this.failure}`,
    )
  }

  private connect(): Transport {
    const { disk, maxBacklogBytes: _, ...rest } = this.options
    const config = { ...rest, time: this.now(), abandonedLog: this.log }
    this.log = undefined
    const onReport = (report: WriterReport): void => this.receive(report)
    try {
      this.transport = disk
        ? inlineTransport(config, disk, this.clock, onReport)
        : threadTransport(config, onReport, (cause) => this.died(cause))
    } catch {
      // Node's permission model can forbid threads. Writing from this one is slower, and still safe.
      this.transport = inlineTransport(config, nodeDisk, this.clock, onReport)
    }
    return this.transport
  }

  private sealed(): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.transport === undefined) return reject(this.error())
      this.waiters.push({ id: this.nextId, resolve, reject })
      this.transport.setAwaited(true)
      this.seal(true)
    })
  }

  private makeRoom(rowBytes: number): void {
    if (!this.builder.fits(rowBytes)) this.seal(false)
    this.schedule()
  }

  private schedule(): void {
    if (this.cancelTimer !== undefined || this.phase !== 'running') return
    this.cancelTimer = this.clock.after(BATCH_DELAY_MS, () => {
      this.cancelTimer = undefined
      // While the disk is failing or stuck, rows wait for a full buffer and gaps keep adding up.
      if (
        this.failure === undefined &&
        !this.isStalled &&
        !(this.builder.isEmpty && this.gaps.isEmpty)
      )
        this.seal(false)
    })
  }

  private seal(urgent: boolean): void {
    this.cancelTimer?.()
    this.cancelTimer = undefined
    const transport = this.transport ?? this.connect()
    const withGaps = this.failure === undefined || this.phase !== 'running'
    const scents = this.builder.scents + (withGaps ? this.gaps.scents : 0)
    const batch = {
      id: this.nextId++,
      time: this.now(),
      ...this.builder.take(),
      gaps: withGaps ? this.gaps.take() : [],
      urgent,
    }
    if (withGaps || batch.length > 0) {
      const bytes = batch.rows.byteLength + BATCH_OVERHEAD_BYTES
      this.inFlight.push({ id: batch.id, bytes, scents, sentAt: performance.now() })
      this.inFlightBytes += bytes
    }
    transport.send({ kind: 'batch', batch })
  }

  /** An outage is a gap even if nothing was shed: its time span is part of the record. */
  private recordOutage(): void {
    this.gaps.add('store_failed', 0, this.failedSince, undefined, 0)
    this.gaps.add('store_failed', 0, this.now(), undefined, 0)
  }

  private receive(report: WriterReport): void {
    if (report.kind === 'closed') {
      this.phase = 'closed'
      return
    }
    if (report.kind === 'committed') {
      while ((this.inFlight[0]?.id ?? Number.POSITIVE_INFINITY) <= report.through)
        this.inFlightBytes -= this.inFlight.shift()?.bytes ?? 0
      for (const buffer of report.spent.splice(0)) this.builder.recycle(buffer)
      if (this.failure !== undefined && this.phase === 'running') this.recordOutage()
      this.failure = undefined
      this.latest = report
      if ((this.log ?? report.log) !== report.log) this.onEvent({ kind: 'moved' })
      this.log = report.log
      if (!this.builder.isEmpty || !this.gaps.isEmpty) this.schedule()
      this.settle(report.through, undefined)
    } else if (report.kind === 'failed') {
      if (report.badOption && this.latest === undefined) this.badOption = report.message
      this.failed(report.message)
      this.settle(report.through, this.error())
    }
    this.onEvent(report)
  }

  private failed(message: string): void {
    if (this.failure === undefined) this.failedSince = this.now()
    this.failure = message
  }

  private settle(through: number, error: Error | undefined): void {
    const due = this.waiters.filter(({ id }) => id <= through)
    if (due.length === 0) return
    this.waiters = this.waiters.slice(due.length)
    if (this.waiters.length === 0) this.transport?.setAwaited(false)
    for (const waiter of due) error ? waiter.reject(error) : waiter.resolve()
  }

  /** The thread has gone with its batches. They become a gap, which a new thread records. */
  private died(cause: unknown): void {
    if (this.phase !== 'running') return
    const message = `the store's thread stopped: ${messageOf(cause)}`
    this.failed(message)
    const scents = this.inFlight.splice(0).reduce((sum, batch) => sum + batch.scents, 0)
    this.inFlightBytes = 0
    this.gaps.add('store_failed', 0, this.now(), undefined, scents)
    this.settle(Number.POSITIVE_INFINITY, this.error())
    this.transport = undefined
    this.onEvent({ kind: 'failed', through: 0, message, badOption: false })
    this.onEvent({ kind: 'moved' })
    if (scents > 0) this.onEvent({ kind: 'lost', scents, message })
    this.clock.after(
      RESTART_DELAY_MS,
      () => this.phase === 'running' && this.transport === undefined && this.connect(),
    )
  }
}
