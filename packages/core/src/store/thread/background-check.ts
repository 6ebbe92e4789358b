// Reads the whole store again and again, slowly, so that damage shows in health long before someone
// needs the evidence. It does a little at the end of each round of the store writer. On the way, it
// makes up for leaf files that are missing or wrong.

import { HASH_BYTES } from '../../chain/bytes.js'
import type { LogState } from '../../chain/state-shape.js'
import { type IntegrityError, systemCode, TracehoundError } from '../../errors.js'
import {
  type CheckPosition,
  type EntryPlace,
  readCheckPosition,
  writeCheckPosition,
} from '../files/check-position.js'
import { findShortage } from '../files/free-space.js'
import { messageWithCure } from '../files/inaccessible.js'
import { ownLogs, type StoreDirectory } from '../files/layout.js'
import {
  hasLeaves,
  type LeafRun,
  removePrunedLeaves,
  removeStrayLeaves,
  writeLeaves,
} from '../files/leaf-files.js'
import type { LogWriter } from '../log/log-writer.js'
import { LogCheck, type Steps } from '../read/log-check.js'
import type { SendReport } from './messages.js'
import type { PassedOver } from './passed-over.js'

/** This is 2 MB a second, or at least 8 minutes for each gigabyte. */
const BYTES_PER_MS = 2000
/** This takes about 10 ms, which is the longest that a commit has to wait for the check. */
const MAX_BYTES_PER_ROUND = 200_000
/** Small entries and records cost more than their bytes, so each step counts at least as this. */
const MIN_BYTES_PER_STEP = 400
const PAUSE_BETWEEN_PASSES_MS = 6 * 3_600_000
/** The pause after a pass that could not read everything. It doubles with each further one. */
const FIRST_RETRY_MS = 60_000
/** The position is saved after this much, so a restart costs a few seconds of work at most. */
const BYTES_PER_SAVE = 8_000_000
/** Bounds the memory and the reports. Health shows the damage long before that. */
const MAX_REPORTED_FILES = 1000

/** The entries from `entry` up to `until`. */
interface Stretch extends EntryPlace {
  until: number
}

/** Every entry of every log once, beginning at `next` and going round. */
function stretchesFrom(logs: readonly string[], next: EntryPlace | undefined): Stretch[] {
  const whole = logs.map((log) => ({ log, entry: 0, until: Number.POSITIVE_INFINITY }))
  if (next === undefined) return whole

  const later = whole.filter(({ log }) => log > next.log)
  const earlier = whole.filter(({ log }) => log < next.log)
  if (!logs.includes(next.log)) return [...later, ...earlier]
  const rest = { ...next, until: Number.POSITIVE_INFINITY }
  return [rest, ...later, ...earlier, { log: next.log, entry: 0, until: next.entry }]
}

/** An error from the disk or the store only skips part of a pass. Any other error is a bug. */
function rethrowUnlessFromDisk(error: unknown): void {
  if (systemCode(error) === undefined && !(error instanceof TracehoundError)) throw error
}

export interface BackgroundCheckParts {
  store: StoreDirectory
  report: SendReport
  passedOver: PassedOver
  minFreeBytes: number | undefined
  /** How long after the first round the first pass begins. */
  delayMs: number
}

/** Every start begins a pass, where the last one left off. */
export class BackgroundCheck {
  private readonly store: StoreDirectory
  private readonly report: SendReport
  private readonly passedOver: PassedOver
  private readonly minFreeBytes: number | undefined
  private readonly delayMs: number
  /** The log and the path of each file whose damage has been reported. */
  private readonly reported = new Set<string>()
  private writer: LogWriter | undefined
  private pass: Steps | undefined
  private position: CheckPosition = { next: undefined, damaged: undefined }
  private nextPassAt: number | undefined
  private lastRoundAt = 0
  /** The bytes that may be checked now. After a large record it is less than none. */
  private allowance = MAX_BYTES_PER_ROUND
  private unreportedBytes = 0
  /** The first error that made this pass leave something out. */
  private failure: string | undefined
  private retryMs = FIRST_RETRY_MS

  constructor({ store, report, passedOver, minFreeBytes, delayMs }: BackgroundCheckParts) {
    this.store = store
    this.report = report
    this.passedOver = passedOver
    this.minFreeBytes = minFreeBytes
    this.delayMs = delayMs
  }

  /** Also reports the damage that `writer` has met by itself. `now` is a steady time. */
  work(writer: LogWriter, now: number): void {
    this.writer = writer
    for (const error of writer.damage.values()) this.noteDamage(error)

    const earned = Math.max(0, now - this.lastRoundAt) * BYTES_PER_MS
    this.allowance = Math.min(MAX_BYTES_PER_ROUND, this.allowance + earned)
    this.lastRoundAt = now
    this.nextPassAt ??= now + this.delayMs
    if (now < this.nextPassAt) return

    this.pass ??= this.unlessDiskFails(this.checkStore())
    const isOver = this.spendAllowance(this.pass)
    if (isOver) {
      this.endPass(now)
    } else if (this.unreportedBytes >= BYTES_PER_SAVE) {
      this.savePosition()
      this.reportProgress({ passes: 0 })
    }
  }

  private endPass(now: number): void {
    const { failure } = this
    this.pass = undefined
    this.failure = undefined
    if (failure === undefined) {
      this.nextPassAt = now + PAUSE_BETWEEN_PASSES_MS
      this.retryMs = FIRST_RETRY_MS
      this.reportProgress({ passes: 1 })
    } else {
      this.nextPassAt = now + this.retryMs
      this.retryMs = Math.min(2 * this.retryMs, PAUSE_BETWEEN_PASSES_MS)
      this.reportProgress({ passes: 0 })
      this.report({ kind: 'unchecked', message: failure })
    }
  }

  private reportProgress({ passes }: { passes: number }): void {
    this.report({ kind: 'checked', bytes: this.unreportedBytes, passes })
    this.unreportedBytes = 0
  }

  /** Returns whether the pass is over. */
  private spendAllowance(pass: Steps): boolean {
    while (this.allowance > 0) {
      const step = pass.next()
      if (step.done) return true
      this.allowance -= Math.max(step.value, MIN_BYTES_PER_STEP)
      this.unreportedBytes += step.value
    }
    return false
  }

  private *checkStore(): Steps {
    const logs = ownLogs(this.store)
    removeStrayLeaves(this.store)
    const { next, damaged } = this.readPosition()
    this.position = { next, damaged: undefined }
    if (damaged && logs.includes(damaged.log)) {
      const steps = this.checkFrom(damaged).checkEntries(damaged.entry + 1)
      yield* this.unlessDiskFails(steps, damaged.log)
    }
    for (const stretch of stretchesFrom(logs, next)) {
      yield* this.unlessDiskFails(this.checkStretch(stretch), stretch.log)
    }
  }

  private *checkStretch(stretch: Stretch): Steps {
    const check = this.checkFrom(stretch)
    const next = { log: stretch.log, entry: stretch.entry }
    this.position.next = next
    for (const bytes of check.checkEntries(stretch.until)) {
      next.entry = check.index
      yield bytes
    }
    yield* check.explainBlanks()
  }

  private checkFrom({ log, entry }: EntryPlace): LogCheck {
    const onDamage = (error: IntegrityError): void => this.noteDamage(error)
    const onLeaves = (run: LeafRun, state: LogState): void => this.mendLeaves(log, run, state)
    return new LogCheck({ store: this.store, log, onDamage, onLeaves }, entry)
  }

  private mendLeaves(log: string, run: LeafRun, state: LogState): void {
    const { store, minFreeBytes } = this
    const isWanted = !hasLeaves(store, log, run, state.key)
    const bytes = run.leaves.length * HASH_BYTES
    if (isWanted && findShortage(store, bytes, minFreeBytes) === undefined) {
      writeLeaves(store, log, run, state.key)
    }
    if (run.fileStart === state.chain.at(-1)?.start) removePrunedLeaves(store, log, state)
  }

  private *unlessDiskFails(steps: Steps, log?: string): Steps {
    try {
      yield* steps
    } catch (error) {
      rethrowUnlessFromDisk(error)
      const isInHealth = log !== undefined && this.passedOver.hasReported(log)
      if (!isInHealth) this.failure ??= messageWithCure(this.store.dir, error)
    }
  }

  private readPosition(): CheckPosition {
    try {
      return readCheckPosition(this.store)
    } catch (error) {
      rethrowUnlessFromDisk(error)
      return this.position
    }
  }

  private savePosition(): void {
    try {
      writeCheckPosition(this.store, this.position)
    } catch (error) {
      rethrowUnlessFromDisk(error)
    }
  }

  private noteDamage(error: IntegrityError): void {
    const { log = '', file = '', entry } = error.place
    if (log === this.writer?.lock.log) this.writer.damage.set(file, error)
    this.position.damaged ??= { log, entry: entry ?? 0 }

    const key = `${log}/${file}`
    if (this.reported.has(key) || this.reported.size === MAX_REPORTED_FILES) return
    this.reported.add(key)
    const place = entry === undefined ? file : `${file}, entry ${entry}`
    this.report({ kind: 'damaged', message: `log ${log} is damaged in ${place}: ${error.message}` })
  }
}
