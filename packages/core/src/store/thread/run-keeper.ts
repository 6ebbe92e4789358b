// Keeps the run file of the store writer's log up to date.

import { isDeepStrictEqual } from 'node:util'
import { isInaccessible } from '../files/inaccessible.js'
import { type Run, writeRun } from '../files/run-file.js'
import { totalFlagged } from '../log/last-run.js'
import type { LogWriter } from '../log/log-writer.js'
import type { PendingBatches } from './pending-batches.js'

/** A write survives a kill at once. Against a power loss, it is synced at most this often. */
const SYNC_INTERVAL_MS = 1000

/** A log, and its totals when it had every batch but the pending ones. */
interface Baseline extends Pick<LogWriter, 'store' | 'lock'> {
  totalGaps: number
  totalFlagged: number
  unannouncedEnds: number
}

/** None of its methods throws, because the run file must never keep evidence from being stored. */
export class RunKeeper {
  private readonly pending: PendingBatches
  private baseline: Baseline | undefined
  /** What was last written to the file. */
  private stored: Run | undefined
  /** False until the file is written, and after a write has failed. */
  private isUpToDate = false
  private isSynced = false
  private nextSyncAt = 0

  constructor(pending: PendingBatches) {
    this.pending = pending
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
  }

  /** Writes what has changed. Returns whether the file has it. `now` only paces the syncs. */
  update(now: number, isEnding: boolean): boolean {
    const { baseline } = this
    if (baseline === undefined) return false

    const run = this.presentRun(baseline, isEnding)
    const maySync = isEnding || !this.isUpToDate || now >= this.nextSyncAt
    const isWritten = this.isUpToDate && isDeepStrictEqual(run, this.stored)
    if (isWritten && (this.isSynced || !maySync)) return true

    if (maySync) this.nextSyncAt = now + SYNC_INTERVAL_MS
    return this.write(baseline, run, maySync)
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

  private write({ store, lock }: Baseline, run: Run, sync: boolean): boolean {
    this.isUpToDate = false
    try {
      if (!lock.isCurrent()) return false
      writeRun(store, lock.log, run, sync)
    } catch (error) {
      if (isInaccessible(error)) store.onInaccessible?.(error)
      return false
    }
    this.stored = run
    this.isUpToDate = true
    this.isSynced = sync
    return true
  }
}
