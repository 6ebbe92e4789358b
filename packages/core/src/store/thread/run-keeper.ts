// Keeps the store writer's run file up to date: that of its log, or a spare until it has a log.

import { isDeepStrictEqual } from 'node:util'
import { findShortage } from '../files/free-space.js'
import { isInaccessible } from '../files/inaccessible.js'
import type { StoreDirectory } from '../files/layout.js'
import { isOutOfSpace } from '../files/reserve.js'
import { type Run, writeRun } from '../files/run-file.js'
import { fillSpares } from '../files/spare-runs.js'
import { totalFlagged } from '../log/last-run.js'
import type { LogWriter } from '../log/log-writer.js'
import type { PendingBatches } from './pending-batches.js'
import { SpareKeeper } from './spare-keeper.js'

/** A write survives a kill at once. Against a power loss, it is synced at most this often. */
const SYNC_INTERVAL_MS = 1000
const TEND_SPARES_INTERVAL_MS = 5000

/** A log, and its totals when it had every batch but the pending ones. */
interface Baseline extends Pick<LogWriter, 'store' | 'lock'> {
  totalGaps: number
  totalFlagged: number
  unannouncedEnds: number
}

/** Whether `use` neither throws nor returns false. A later round tries again what fails here. */
function succeeds(use: () => unknown): boolean {
  try {
    return use() !== false
  } catch {
    return false
  }
}

/** None of its methods throws, because the run file must never keep evidence from being stored. */
export class RunKeeper {
  private readonly pending: PendingBatches
  private readonly spares: SpareKeeper
  private baseline: Baseline | undefined
  /** What was last written to the file. */
  private stored: Run | undefined
  /** False until the file is written, and after a write has failed. */
  private isUpToDate = false
  private isSynced = false
  private nextSyncAt = 0
  private nextTendingAt = 0

  constructor(store: StoreDirectory, pending: PendingBatches) {
    this.pending = pending
    this.spares = new SpareKeeper(store, pending)
  }

  /** The id of the log whose run file is this writer's, if there is one yet. */
  get log(): string | undefined {
    return this.baseline?.lock.log
  }

  /** Call this after each commit, once its batches have been released. */
  noteCommit({ store, lock, state }: LogWriter): void {
    if (this.baseline !== undefined && this.log !== lock.log) this.leave(this.baseline)

    this.baseline = {
      store,
      lock,
      totalGaps: state.totals.gaps,
      totalFlagged: totalFlagged(state),
      unannouncedEnds: state.unannouncedEnds?.count ?? 0,
    }
    if (this.spares.hasSpare) this.moveSpare(this.baseline, this.presentRun(this.baseline, false))
  }

  /** Only a lack of space calls for a spare. A writer that is refused must leave the store alone. */
  noteFailure(error: unknown): void {
    if (this.baseline === undefined && isOutOfSpace(error)) succeeds(() => this.spares.take())
  }

  /** If the disk has room, takes on what other runs left in spares, and makes the missing ones. */
  tendSparesIfDue(now: number, minFreeBytes: number | undefined): void {
    const { baseline } = this
    if (baseline?.store.disk.space === undefined || now < this.nextTendingAt) return

    succeeds(() => {
      if (findShortage(baseline.store, 0, minFreeBytes) !== undefined) return false
      this.nextTendingAt = now + TEND_SPARES_INTERVAL_MS

      // This writer's own counts are added after the move, or a crash would leave them in both files.
      const { running } = this.presentRun(baseline, false)
      while (this.spares.takeLeftOver() && this.moveSpare(baseline, running ? { running } : {})) {
        this.update(now, false)
      }
      fillSpares(baseline.store)
      return true
    })
  }

  /** Writes what has changed. Returns whether the file has it. `now` only paces the syncs. */
  update(now: number, isEnding: boolean): boolean {
    const { baseline } = this
    if (baseline === undefined) return this.countInSpare(now, isEnding)

    const run = this.presentRun(baseline, isEnding)
    const maySync = isEnding || !this.isUpToDate || now >= this.nextSyncAt
    const isWritten = this.isUpToDate && isDeepStrictEqual(run, this.stored)
    if (isWritten && (this.isSynced || !maySync)) return true

    if (maySync) this.nextSyncAt = now + SYNC_INTERVAL_MS
    return this.write(baseline, run, maySync)
  }

  private countInSpare(now: number, isEnding: boolean): boolean {
    const sync = isEnding || now >= this.nextSyncAt
    if (sync) this.nextSyncAt = now + SYNC_INTERVAL_MS
    return succeeds(() => this.spares.count(sync, isEnding))
  }

  /** Makes the spare the log's run file, or else gives it back. Returns whether it was moved. */
  private moveSpare({ lock, totalGaps }: Baseline, run: Run): boolean {
    this.isUpToDate = false
    const isMoved = succeeds(() => {
      if (!lock.isCurrent()) return false
      this.spares.moveTo({ log: lock.log, totalGaps }, run)
      return true
    })
    if (!isMoved) succeeds(() => this.spares.giveBack())
    return isMoved
  }

  /** What is pending goes to the new log, and must not be counted in the old one as well. */
  private leave(baseline: Baseline): void {
    const gaps = this.stored?.gaps
    const isCleared = this.write(baseline, {}, true)
    // The file is another writer's now, or cannot be changed. Whoever has the log records it.
    if (!isCleared && gaps?.totalGaps === baseline.totalGaps) this.pending.forgetGaps(gaps.counts)
    this.stored = undefined
    this.isUpToDate = false
  }

  private presentRun(baseline: Baseline, isEnding: boolean): Run {
    const { totalGaps, totalFlagged, unannouncedEnds } = baseline
    const { gaps, traces } = this.pending.unrecorded()
    const run: Run = {}
    if (!isEnding) run.running = { unannouncedEnds }
    if (gaps.length > 0) run.gaps = { totalGaps, counts: gaps }
    if (traces.length > 0) run.traces = { totalFlagged, counts: traces }
    return run
  }

  private write(baseline: Baseline, run: Run, sync: boolean): boolean {
    const { store, lock } = baseline
    this.isUpToDate = false
    try {
      if (!lock.isCurrent()) return false
      writeRun(store, lock.log, run, sync)
    } catch (error) {
      if (isInaccessible(error)) store.onInaccessible?.(error)
      // The log may have taken the last of the room, and left none for a new run file.
      const needsSpare = isOutOfSpace(error) && Object.keys(run).length > 0
      return needsSpare && succeeds(() => this.spares.take()) && this.moveSpare(baseline, run)
    }
    this.stored = run
    this.isUpToDate = true
    this.isSynced = sync
    return true
  }
}
