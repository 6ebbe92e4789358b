// Tracks the captures of this run that have left the vault, and reports each removal. The
// application's thread then forgets them too, and their late analyses are not stored.

import type { Runs } from '../../chain/entry.js'
import { normalizeRuns, runsInclude, shiftRuns, subtractRuns } from '../../chain/runs.js'
import { rankOf, SEVERITIES } from '../../chain/severity.js'
import type { RemovedFile } from '../retention/retention.js'
import type { SendReport } from './messages.js'

/** Enough to cover the captures that hounds can be working on when they are erased. */
const MAX_ERASED_RUNS = 100_000
/** A run is a start and a length. */
const NUMBERS_PER_RUN = 2

/** Takes the log's serials with the run's `serialBase`, and keeps and reports the agent's. */
export class RemovedCaptures {
  private readonly report: SendReport
  /** For each rank, the serial below which captures have gone with their vault file. */
  private readonly removedBelow: number[] = SEVERITIES.map(() => 0)
  private erased: Runs = []

  constructor(report: SendReport) {
    this.report = report
  }

  /** Whether the capture with this rank and agent's serial has been removed. */
  includes(rank: number, serial: number): boolean {
    return serial < (this.removedBelow[rank] as number) || runsInclude(this.erased, serial)
  }

  /** Adds the captures of a vault file that retention or a `clear` order has removed. */
  addFile({ file, unshipped }: RemovedFile, serialBase: number): void {
    const rank = rankOf(file.severity)
    const serialEnd = file.serialEnd - serialBase
    this.removedBelow[rank] = Math.max(this.removedBelow[rank] as number, serialEnd)
    this.report({ kind: 'removed', rank, serialEnd, unshipped })
  }

  /** Adds the captures that an `erase` order names. */
  addErased(logSerials: Runs, serialBase: number): void {
    const earlierRuns = [0, serialBase]
    const ofThisRun = subtractRuns(normalizeRuns(logSerials), earlierRuns)
    const serials = shiftRuns(ofThisRun, -serialBase)

    const allErased = normalizeRuns([...this.erased, ...serials])
    this.erased = allErased.slice(-NUMBERS_PER_RUN * MAX_ERASED_RUNS)
    this.report({ kind: 'erased', serials })
  }
}
