// Hands captures to hounds, and replaces hounds that fail. It runs on real time, as processes do.

import { pack } from '../chain/messagepack.js'
import { kindOf } from '../errors.js'
import { type Analysis, decodeAnalysis } from '../evidence/context.js'
import { bytesOf, type QuarantinedEvidence } from '../quarantine/quarantine.js'
import type { Faults } from '../telemetry/faults.js'
import { keepingAlive } from '../waiting.js'
import { CONTENT_TYPES } from './content-type.js'
import { Hound, type HoundFailure } from './hound.js'
import type { HoundSettings } from './options.js'
import { HoundQueue } from './queue.js'

const MAX_BATCH_ITEMS = 128
const MAX_BATCH_BYTES = 512 * 1024
const FIRST_BACK_OFF_MS = 50
const MAX_BACK_OFF_MS = 30_000
/** After this many failed starts in a row, all that waits is marked failed, so that `drain` ends. */
const MAX_FAILED_STARTS = 3

export interface HoundStats {
  completed: number
  failed: number
  /** Pushed out of the queue, or gone from the quarantine before a hound was free. */
  skipped: number
  restarts: number
  queued: number
  running: number
}

export interface HoundPool {
  /** Resolves once every capture so far is analysed, failed or skipped. It keeps the process alive until then. */
  drain(): Promise<void>
  getStats(): HoundStats
}

interface Slot {
  hound: Hound | undefined
  batch: QuarantinedEvidence[]
  failures: number
  resting: NodeJS.Timeout | undefined
}

export class Pool implements HoundPool {
  private readonly settings: HoundSettings
  private readonly faults: Faults
  private readonly onAnalysis: (
    held: QuarantinedEvidence,
    analysis: Analysis,
    record: Uint8Array,
  ) => void
  private readonly queue: HoundQueue
  private readonly slots: Slot[]
  private readonly counts = { completed: 0, failed: 0, skipped: 0, restarts: 0 }
  private readonly drained: (() => void)[] = []
  private scheduled = false
  private stopped = false
  /** From an overflow of the queue until it is half empty. */
  private isFlooded = false

  constructor(
    settings: HoundSettings,
    faults: Faults,
    onAnalysis: (held: QuarantinedEvidence, analysis: Analysis, record: Uint8Array) => void,
  ) {
    this.settings = settings
    this.faults = faults
    this.onAnalysis = onAnalysis
    this.queue = new HoundQueue(settings.queueLimit)
    this.slots = Array.from({ length: settings.poolSize }, () => ({
      hound: undefined,
      batch: [],
      failures: 0,
      resting: undefined,
    }))
  }

  add(held: QuarantinedEvidence): void {
    if (!this.queue.add(held)) {
      this.counts.skipped++
      this.isFlooded = true
    }
    if (this.scheduled) return
    this.scheduled = true
    setTimeout(() => {
      this.scheduled = false
      this.dispatch()
    }, 1).unref()
  }

  drain(): Promise<void> {
    return keepingAlive(
      () =>
        new Promise<void>((resolve) => {
          this.drained.push(resolve)
          this.dispatch()
        }),
    )
  }

  getStats(): HoundStats {
    return {
      ...this.counts,
      queued: this.queue.size,
      running: this.slots.filter(({ hound }) => hound).length,
    }
  }

  stop(): void {
    this.stopped = true
    for (const slot of this.slots) {
      slot.hound?.stop()
      slot.hound = undefined
      clearTimeout(slot.resting)
      this.counts.skipped += slot.batch.splice(0).length
    }
    while (this.queue.next()) this.counts.skipped++
    this.dispatch()
  }

  private dispatch(): void {
    this.isFlooded &&= this.queue.size > this.settings.queueLimit / 2
    // In a flood analysis cannot keep up in any case, and the application needs the processor. One hound goes on.
    const mayFeed = (): boolean =>
      !this.isFlooded || this.slots.every(({ batch }) => batch.length === 0)
    for (const slot of this.slots)
      if (slot.hound?.isReady && slot.batch.length === 0 && mayFeed()) this.feed(slot, slot.hound)
    // One starts at a time, and only while the others leave work waiting.
    const idle = this.slots.find(
      ({ hound, resting }) => hound === undefined && resting === undefined,
    )
    if (
      idle &&
      this.queue.size > 0 &&
      !this.stopped &&
      mayFeed() &&
      !this.slots.some(({ hound }) => hound?.isReady === false)
    )
      this.start(idle)
    if (this.queue.size === 0 && this.slots.every(({ batch }) => batch.length === 0))
      for (const resolve of this.drained.splice(0)) resolve()
  }

  private feed(slot: Slot, hound: Hound): void {
    const items: [string, Buffer][] = []
    for (
      let bytes = 0;
      items.length < MAX_BATCH_ITEMS && bytes < MAX_BATCH_BYTES && this.queue.size > 0;
    ) {
      const held = this.queue.next() as QuarantinedEvidence
      const evidence = bytesOf(held)
      if (evidence === undefined) this.counts.skipped++
      else {
        slot.batch.push(held)
        items.push([held.format, evidence])
        bytes += evidence.length
      }
    }
    if (items.length > 0) hound.send(items, items.length)
  }

  private start(slot: Slot): void {
    try {
      slot.hound = new Hound(this.settings, {
        ready: () => this.dispatch(),
        answer: (record) => this.answered(slot, record),
        failed: (failure, detail) => this.failed(slot, failure, detail),
      })
    } catch (error) {
      this.failed(slot, 'not_started', kindOf(error))
    }
  }

  private answered(slot: Slot, record: Buffer): void {
    const held = slot.batch[0] as QuarantinedEvidence
    const analysis = decodeAnalysis(record)
    if (
      analysis.status !== 'completed' ||
      analysis.sha256 !== held.signature.slice(-64) ||
      !CONTENT_TYPES.includes(analysis.contentType.detected)
    )
      throw new RangeError('the answer is for other bytes')
    slot.batch.shift()
    slot.failures = 0
    this.counts.completed++
    this.onAnalysis(held, analysis, record)
    if (slot.batch.length === 0) this.dispatch()
  }

  /** A hound answers item by item, so the first without an answer is the one that it failed on. */
  private failed(slot: Slot, reason: HoundFailure, detail: string): void {
    const [culprit, ...innocent] = slot.batch.splice(0)
    slot.hound = undefined
    this.counts.restarts++
    this.faults.note('hound_failed', `a hound failed (${reason}): ${detail}`)
    slot.resting = setTimeout(
      () => {
        slot.resting = undefined
        this.dispatch()
      },
      Math.min(MAX_BACK_OFF_MS, FIRST_BACK_OFF_MS * 2 ** slot.failures++),
    ).unref()
    if (culprit) this.markFailed(culprit, reason)
    for (const held of innocent) this.add(held)
    if (
      reason === 'not_started' &&
      slot.failures >= MAX_FAILED_STARTS &&
      !this.slots.some(({ hound }) => hound?.isReady)
    ) {
      for (let held = this.queue.next(); held; held = this.queue.next())
        this.markFailed(held, reason)
    }
    this.dispatch()
  }

  private markFailed(held: QuarantinedEvidence, reason: HoundFailure): void {
    const analysis: Analysis = { status: 'failed', reason }
    this.counts.failed++
    this.onAnalysis(held, analysis, pack(analysis))
  }
}
