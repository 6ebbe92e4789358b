// Works out from a log's run file what its last run left unrecorded.

import type { LogState } from '../../chain/state-shape.js'
import { unlessInaccessible } from '../files/inaccessible.js'
import type { StoreDirectory } from '../files/layout.js'
import { type GapCount, type Run, readRun } from '../files/run-file.js'

/** All the flagged requests that the log accounts for. */
export function totalFlagged({ totals }: LogState): number {
  return totals.captured + totals.sightings + totals.gaps
}

function sumOf(counts: readonly GapCount[]): number {
  return counts.reduce((total, { count }) => total + count, 0)
}

/** The run file's counts of traces in memory, unless the log has moved on since they were written. */
function unrecordedTraces(state: LogState, run: Run | 'torn'): GapCount[] {
  if (run === 'torn' || run.traces?.totalFlagged !== totalFlagged(state)) return []
  return run.traces.counts
}

/** The counts of the run file that the log does not have yet. */
function unrecordedCounts(state: LogState, run: Run | 'torn'): GapCount[] {
  if (run === 'torn') return []

  const gaps = run.gaps?.totalGaps === state.totals.gaps ? run.gaps.counts : []
  const counts = [...gaps, ...unrecordedTraces(state, run)]
  // Counts of 0 leave the totals as they are, so alone they would be recorded again and again.
  return sumOf(counts) > 0 ? counts : []
}

function readRunIfAccessible(store: StoreDirectory, log: string): Run | 'torn' {
  return unlessInaccessible(store, () => readRun(store, log)) ?? {}
}

/** The number of flagged requests that the log's run file counts, and its chain does not. */
export function countWaiting(store: StoreDirectory, log: string, state: LogState): number {
  return sumOf(unrecordedCounts(state, readRunIfAccessible(store, log)))
}

/** How many of those are traces in a writer's memory, which it will store if it can. */
export function countWaitingTraces(store: StoreDirectory, log: string, state: LogState): number {
  return sumOf(unrecordedTraces(state, readRunIfAccessible(store, log)))
}

/** Whether the run has not announced its end, and the log does not say so yet. */
function isUnended(state: LogState, run: Run | 'torn'): boolean {
  return run === 'torn' || run.running?.unannouncedEnds === (state.unannouncedEnds?.count ?? 0)
}

/**
 * The gaps that a log's next writer has to record for the run before it. If that run died, it did
 * so within `span`, and with requests of any severity in memory.
 */
export function gapsOfLastRun(
  state: LogState,
  run: Run | 'torn',
  span: Pick<GapCount, 'from' | 'to'>,
): GapCount[] {
  const counts = unrecordedCounts(state, run)
  if (!isUnended(state, run)) return counts
  return [...counts, { reason: 'unannounced_end', severity: 'low', count: 0, ...span }]
}
