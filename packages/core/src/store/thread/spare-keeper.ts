// Counts a store writer's requests in a spare run file while it has no log, and brings the counts of
// spare run files into its log once it has one.

import { systemCode } from '../../errors.js'
import { type StoreDirectory, sidePath } from '../files/layout.js'
import type { GapCount, Run } from '../files/run-file.js'
import { SpareRun } from '../files/spare-runs.js'
import { countsOf, type PendingBatches } from './pending-batches.js'

/** The log to which counts are brought, and its total of gaps. */
export interface Destination {
  log: string
  totalGaps: number
}

function withCounts(run: Run, counts: readonly GapCount[], totalGaps: number): Run {
  const all = [...(run.gaps?.counts ?? []), ...counts]
  return all.length === 0 ? run : { ...run, gaps: { totalGaps, counts: countsOf(all) } }
}

/** Its methods throw what the disk throws, and can then be tried again. */
export class SpareKeeper {
  private readonly store: StoreDirectory
  private readonly pending: PendingBatches
  private spare: SpareRun | undefined
  /** This writer's own gaps, as the spare has them. */
  private storedGaps: GapCount[] = []

  constructor(store: StoreDirectory, pending: PendingBatches) {
    this.store = store
    this.pending = pending
  }

  get hasSpare(): boolean {
    return this.spare !== undefined
  }

  /** Takes any spare, unless it has one. Returns whether it has one then. */
  take(): boolean {
    this.spare ??= SpareRun.take(this.store)
    return this.hasSpare
  }

  /** As `take`, for a spare in which another run has left something to record. */
  takeLeftOver(): boolean {
    this.spare ??= SpareRun.takeLeftOver(this.store)
    return this.hasSpare
  }

  /** Writes what is pending to the spare. Returns false if it has none. */
  count(sync: boolean, isEnding: boolean): boolean {
    if (!this.hasSpare) return false

    const { gaps, traces } = this.pending.unrecorded()
    // There is no log whose totals could be given. They are ignored while the file is a spare.
    const run = {
      gaps: { totalGaps: 0, counts: gaps },
      traces: { totalFlagged: 0, counts: traces },
    }
    this.useSpare((spare) => {
      spare.write(withCounts(run, spare.inherited, 0), sync)
      this.storedGaps = gaps
      if (!isEnding) return
      spare.giveBack()
      this.forgetSpare()
    })
    return true
  }

  /** Makes the spare the log's run file, with `run` in it. What it inherited is then pending here. */
  moveTo({ log, totalGaps }: Destination, run: Run): void {
    const { store } = this
    this.useSpare((spare) => {
      spare.write(withCounts(run, spare.inherited, totalGaps), true)
      store.disk.makeDirectory(sidePath(store, 'runs'))
      spare.becomeRunFile(log)
      this.forgetSpare()
      this.pending.adoptGaps(spare.inherited)
    })
    // If a power loss brought the spare back, its counts would be recorded twice.
    for (const folder of ['runs', 'spare-runs'] as const) {
      store.disk.syncDirectory(sidePath(store, folder))
    }
  }

  /** Leaves the spare to others, without this writer's own counts. */
  giveBack(): void {
    this.useSpare((spare) => {
      spare.write(withCounts({}, spare.inherited, 0), true)
      this.storedGaps = []
      spare.giveBack()
      this.forgetSpare()
    })
  }

  private useSpare(use: (spare: SpareRun) => void): void {
    try {
      if (this.spare !== undefined) use(this.spare)
    } catch (error) {
      // This writer was taken for dead during a long pause, and another has its counts.
      if (systemCode(error) === 'ENOENT') {
        this.pending.forgetGaps(this.storedGaps)
        this.forgetSpare()
      }
      throw error
    }
  }

  private forgetSpare(): void {
    this.spare = undefined
    this.storedGaps = []
  }
}
