// Tracks the captures of this instance that have left the vault, and reports each removal. The
// application's thread then forgets them too, and their late analyses are not stored.

import type { Runs } from '../../chain/entry.js'
import { normalizeRuns, runsInclude, shiftRuns, subtractRuns } from '../../chain/runs.js'
import { rankOf, SEVERITIES } from '../../chain/severity.js'
import { NUMBERS_PER_RANGE } from '../orders/split-ranges.js'
import type { RemovedFile } from '../retention/retention.js'
import type { SendReport } from './messages.js'

/** Enough to cover the captures that hounds can be working on when they are erased. */
const MAX_ERASED_RANGES = 100_000

/**
 * The agent counts serials from 0, and the log stores them with `serialBase` added. The methods
 * take the log's serials, and what is kept and reported is in the agent's.
 */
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
  addFile({ file, unshipped, wasNew = false }: RemovedFile, serialBase: number): void {
    const rank = rankOf(file.severity)
    const serialEnd = file.serialEnd - serialBase
    this.removedBelow[rank] = Math.max(this.removedBelow[rank] as number, serialEnd)
    this.report({ kind: 'removed', rank, serialEnd, unshipped, wasNew })
  }

  /** Reports a file that was removed from another log, and so has none of this run's captures. */
  addFileOfOtherLog({ file, unshipped, wasNew = false }: RemovedFile): void {
    this.report({ kind: 'removed', rank: rankOf(file.severity), serialEnd: 0, unshipped, wasNew })
  }

  /** Adds the captures that an `erase` order names. */
  addErased(logSerials: Runs, serialBase: number): void {
    const ofEarlierInstances = [0, serialBase]
    const ofThisInstance = subtractRuns(normalizeRuns(logSerials), ofEarlierInstances)
    const serials = shiftRuns(ofThisInstance, -serialBase)

    const allErased = normalizeRuns([...this.erased, ...serials])
    this.erased = allErased.slice(-NUMBERS_PER_RANGE * MAX_ERASED_RANGES)
    this.report({ kind: 'erased', serials })
  }
}
