// Hands captures to hounds, and replaces hounds that fail. Processes run in real time, so the pool
// uses Node's timers and not the instance's clock.

import { pack } from '../chain/messagepack.js'
import { kindOf } from '../errors.js'
import { type Analysis, decodeAnalysis } from '../evidence/context.js'
import { bytesOf, type QuarantinedEvidence } from '../quarantine/quarantine.js'
import type { Faults } from '../telemetry/faults.js'
import { keepingAlive } from '../waiting.js'
import { CONTENT_TYPES } from './content-type.js'
import { type BatchItem, Hound, type HoundFailure } from './hound.js'
import type { HoundSettings } from './options.js'
import { HoundQueue } from './queue.js'

/** Dispatch waits this long, so that it happens outside `intercept` and captures form batches. */
const DISPATCH_DELAY_MS = 1
/** A batch is closed once it has reached either of these. */
const MAX_BATCH_ITEMS = 128
const MAX_BATCH_BYTES = 512 * 1024
/** The pause before a failed hound is replaced. It doubles with each failure in a row. */
const FIRST_BACK_OFF_MS = 50
const MAX_BACK_OFF_MS = 30_000
/** After this many failed starts in a row, waiting captures are failed, so that `drain` ends. */
const MAX_FAILED_STARTS = 3
/** A signature ends with the SHA-256 of the evidence, in hex. */
const SHA256_HEX_CHARACTERS = 64

/** What the hounds have done since the instance was made, and what they are doing. */
export interface HoundStats {
  /** Captures that were analysed. */
  completed: number
  /** Captures on which a hound failed, or for which no hound could be started. */
  failed: number
  /**
   * Captures that were not analysed, because the queue overflowed, they left the quarantine before
   * a hound was free, or the instance shut down.
   */
  skipped: number
  /** How many times a hound has failed. It is replaced when there is work for it. */
  restarts: number
  /** Captures that are waiting for a hound. */
  queued: number
  /** Hounds that are running or starting. */
  running: number
}

/** The hounds of an instance: child processes that analyse each capture in the background. */
export interface HoundPool {
  /**
   * Resolves once every capture so far is analysed, failed or skipped, and keeps the process alive
   * until then. Await it before `shutdown`, which skips whatever is still waiting.
   */
  drain(): Promise<void>
  /** Returns the present counts. All are 0 with `houndPool: false`. */
  getStats(): HoundStats
}

/** Takes the analysis of a capture. `record` is the same analysis, encoded for the vault. */
export type AnalysisListener = (
  evidence: QuarantinedEvidence,
  analysis: Analysis,
  record: Uint8Array,
) => void

/** A place for one hound. It outlives its hounds, and so remembers their failures. */
interface Slot {
  hound: Hound | undefined
  /** The captures that the hound has been sent and has not answered, in order. */
  batch: QuarantinedEvidence[]
  /** How many hounds have failed here since the last good answer. */
  failuresInARow: number
  /** While this timer runs, no hound is started in the slot. */
  backOff: NodeJS.Timeout | undefined
}

function emptySlot(): Slot {
  return { hound: undefined, batch: [], failuresInARow: 0, backOff: undefined }
}

const hasBatch = (slot: Slot): boolean => slot.batch.length > 0
const hasReadyHound = (slot: Slot): boolean => slot.hound?.isReady === true
const hasStartingHound = (slot: Slot): boolean => slot.hound?.isReady === false
const canTakeNewHound = (slot: Slot): boolean =>
  slot.hound === undefined && slot.backOff === undefined

/**
 * A hound reads hostile bytes and runs the user's code, so its answer is checked. It must be about
 * this evidence, and its content type must be one of our own labels, because events carry that.
 */
function isValidAnswer(analysis: Analysis, evidence: QuarantinedEvidence): boolean {
  if (analysis.status !== 'completed') return false
  const isAboutEvidence = analysis.sha256 === evidence.signature.slice(-SHA256_HEX_CHARACTERS)
  return isAboutEvidence && CONTENT_TYPES.includes(analysis.contentType.detected)
}

/** Queues captures, and starts hounds for them as they are needed. */
export class Pool implements HoundPool {
  readonly settings: HoundSettings
  private readonly faults: Faults
  private readonly onAnalysis: AnalysisListener
  private readonly queue: HoundQueue
  private readonly slots: Slot[]
  private readonly counts = { completed: 0, failed: 0, skipped: 0, restarts: 0 }
  /** Each of these resolves one call of `drain`. */
  private readonly drainWaiters: (() => void)[] = []
  private isDispatchScheduled = false
  private isStopped = false
  /** True from an overflow of the queue until the queue is half empty. */
  private isFlooded = false

  constructor(settings: HoundSettings, faults: Faults, onAnalysis: AnalysisListener) {
    this.settings = settings
    this.faults = faults
    this.onAnalysis = onAnalysis
    this.queue = new HoundQueue(settings.queueLimit)
    this.slots = Array.from({ length: settings.poolSize }, emptySlot)
  }

  /** Queues a capture for analysis, and returns at once. */
  add(evidence: QuarantinedEvidence): void {
    const result = this.queue.add(evidence)
    if (result === 'overflowed') {
      this.counts.skipped++
      this.isFlooded = true
    }
    if (!this.isDispatchScheduled) this.scheduleDispatch()
  }

  drain(): Promise<void> {
    const untilDrained = (): Promise<void> =>
      new Promise((resolve) => {
        this.drainWaiters.push(resolve)
        this.dispatch()
      })
    return keepingAlive(untilDrained)
  }

  getStats(): HoundStats {
    return {
      ...this.counts,
      queued: this.queue.size,
      running: this.slots.filter(({ hound }) => hound !== undefined).length,
    }
  }

  /** Kills every hound, and counts the captures that have no analysis yet as skipped. */
  stop(): void {
    this.isStopped = true
    for (const slot of this.slots) {
      slot.hound?.stop()
      slot.hound = undefined
      clearTimeout(slot.backOff)
      this.counts.skipped += slot.batch.length
      slot.batch = []
    }

    const waiting = this.queue.takeAll()
    this.counts.skipped += waiting.length
    this.resolveDrainsIfIdle()
  }

  private scheduleDispatch(): void {
    this.isDispatchScheduled = true
    const timer = setTimeout(() => {
      this.isDispatchScheduled = false
      this.dispatch()
    }, DISPATCH_DELAY_MS)
    timer.unref()
  }

  /** Moves the work along. It is called whenever the queue or a hound has changed. */
  private dispatch(): void {
    if (this.queue.size <= this.settings.queueLimit / 2) this.isFlooded = false

    for (const slot of this.slots) {
      const { hound } = slot
      const isFree = hound?.isReady === true && !hasBatch(slot)
      if (isFree && this.mayUseAnotherHound()) this.sendBatch(slot, hound)
    }
    this.startHoundIfNeeded()
    this.resolveDrainsIfIdle()
  }

  /**
   * In a flood the hounds cannot keep up in any case, and the application needs the processor, so
   * only one hound works at a time.
   */
  private mayUseAnotherHound(): boolean {
    return !this.isFlooded || !this.slots.some(hasBatch)
  }

  /** Hounds start one at a time, and only while those that are running leave work waiting. */
  private startHoundIfNeeded(): void {
    if (this.isStopped || this.queue.size === 0) return
    if (!this.mayUseAnotherHound() || this.slots.some(hasStartingHound)) return

    const slot = this.slots.find(canTakeNewHound)
    if (slot) this.startHound(slot)
  }

  private resolveDrainsIfIdle(): void {
    if (this.queue.size > 0 || this.slots.some(hasBatch)) return

    const waiters = this.drainWaiters.splice(0)
    for (const resolve of waiters) resolve()
  }

  private sendBatch(slot: Slot, hound: Hound): void {
    const items: BatchItem[] = []
    let batchBytes = 0

    while (items.length < MAX_BATCH_ITEMS && batchBytes < MAX_BATCH_BYTES) {
      const evidence = this.queue.next()
      if (evidence === undefined) break

      const bytes = bytesOf(evidence)
      if (bytes === undefined) {
        // The evidence left the quarantine while it waited.
        this.counts.skipped++
        continue
      }
      slot.batch.push(evidence)
      items.push([evidence.format, bytes])
      batchBytes += bytes.length
    }

    if (items.length > 0) hound.sendBatch(items)
  }

  private startHound(slot: Slot): void {
    try {
      slot.hound = new Hound(this.settings, {
        ready: () => this.dispatch(),
        answer: (record) => this.handleAnswer(slot, record),
        failed: (failure, detail) => this.handleFailure(slot, failure, detail),
        interrupted: () => this.handleInterruption(slot),
      })
    } catch (error) {
      this.handleFailure(slot, 'not_started', kindOf(error))
    }
  }

  /** Throws on an invalid answer, which makes the hound fail. */
  private handleAnswer(slot: Slot, record: Buffer): void {
    const evidence = slot.batch[0] as QuarantinedEvidence
    const analysis = decodeAnalysis(record)
    if (!isValidAnswer(analysis, evidence)) throw new RangeError('the answer is for other bytes')

    slot.batch.shift()
    slot.failuresInARow = 0
    this.counts.completed++
    this.onAnalysis(evidence, analysis, record)
    if (!hasBatch(slot)) this.dispatch()
  }

  private handleFailure(slot: Slot, reason: HoundFailure, detail: string): void {
    const unanswered = slot.batch.splice(0)
    slot.hound = undefined
    this.counts.restarts++
    this.faults.note('hound_failed', `a hound failed (${reason}): ${detail}`)
    this.startBackOff(slot)

    // A hound answers in order, so it failed on the first capture without an answer. That one is
    // not tried again, because it might fail the next hound too. The others go back in the queue.
    const failedOn = unanswered.shift()
    if (failedOn) this.markFailed(failedOn, reason)
    for (const evidence of unanswered) this.add(evidence)

    const keepsFailingToStart = reason === 'not_started' && slot.failuresInARow >= MAX_FAILED_STARTS
    if (keepsFailingToStart && !this.slots.some(hasReadyHound)) this.failAllWaiting(reason)
    this.dispatch()
  }

  /** A signal that was meant for the application is no fault, unless it ends every start. */
  private handleInterruption(slot: Slot): void {
    if (slot.failuresInARow >= MAX_FAILED_STARTS) {
      this.handleFailure(slot, 'not_started', 'signals keep ending it')
      return
    }
    slot.hound = undefined
    this.startBackOff(slot)
  }

  private startBackOff(slot: Slot): void {
    const delayMs = Math.min(MAX_BACK_OFF_MS, FIRST_BACK_OFF_MS * 2 ** slot.failuresInARow)
    slot.failuresInARow++
    slot.backOff = setTimeout(() => {
      slot.backOff = undefined
      this.dispatch()
    }, delayMs)
    slot.backOff.unref()
  }

  private failAllWaiting(reason: HoundFailure): void {
    const waiting = this.queue.takeAll()
    for (const evidence of waiting) this.markFailed(evidence, reason)
  }

  private markFailed(evidence: QuarantinedEvidence, reason: HoundFailure): void {
    const analysis: Analysis = { status: 'failed', reason }
    this.counts.failed++
    this.onAnalysis(evidence, analysis, pack(analysis))
  }
}
