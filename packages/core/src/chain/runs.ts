// Sets of integers, kept as runs. A run is a start and a length, and a set is a flat list of them:
// [3, 2, 10, 1] is the set of 3, 4 and 10. Entries use runs for serials and for ranges of bytes.

import type { Runs } from './entry.js'

/** Turns pairs of start and length, in any order and perhaps overlapping, into runs. */
export function normalizeRuns(pairs: readonly number[]): Runs {
  const positions = Array.from({ length: pairs.length / 2 }, (_, pair) => pair * 2)
  positions.sort((a, b) => (pairs[a] as number) - (pairs[b] as number))

  const runs: Runs = []
  for (const at of positions) extendRuns(runs, pairs[at] as number, pairs[at + 1] as number)
  return runs
}

/**
 * Adds a run in place. If it starts inside the last run or right after it, the two are joined.
 * Otherwise it is appended, so a caller that adds runs out of order must normalize them afterwards.
 */
export function extendRuns(runs: Runs, start: number, length: number): void {
  if (length === 0) return

  if (runs.length >= 2) {
    const lastStart = runs[runs.length - 2] as number
    const lastLength = runs[runs.length - 1] as number
    const touchesLast = start >= lastStart && start <= lastStart + lastLength
    if (touchesLast) {
      runs[runs.length - 1] = Math.max(lastLength, start + length - lastStart)
      return
    }
  }
  runs.push(start, length)
}

/** Yields the start and the length of each run. */
export function* eachRun(runs: Runs): Generator<[start: number, length: number]> {
  for (let at = 0; at < runs.length; at += 2) yield [runs[at] as number, runs[at + 1] as number]
}

/** Adds `by` to every integer of the set. */
export function shiftRuns(runs: Runs, by: number): Runs {
  return runs.map((value, at) => {
    const isStart = at % 2 === 0
    return isStart ? value + by : value
  })
}

/** The integers of `runs` that are not in `removed`. Both are in order, so one pass is enough. */
export function subtractRuns(runs: Runs, removed: Runs): Runs {
  const rest: Runs = []
  let removedAt = 0

  for (const [start, length] of eachRun(runs)) {
    const end = start + length
    let keepFrom = start

    while (removedAt < removed.length) {
      const cutStart = removed[removedAt] as number
      const cutEnd = cutStart + (removed[removedAt + 1] as number)
      const startsBeforeEnd = cutStart < end
      if (!startsBeforeEnd) break

      extendRuns(rest, keepFrom, Math.max(0, cutStart - keepFrom))
      keepFrom = Math.max(keepFrom, cutEnd)
      // A cut that reaches past this run may also cover the next one, so it is looked at again.
      if (cutEnd > end) break
      removedAt += 2
    }
    extendRuns(rest, keepFrom, Math.max(0, end - keepFrom))
  }
  return rest
}

/** Whether `value` is in the set. */
export function runsInclude(runs: Runs, value: number): boolean {
  // A binary search counts the runs that start at or before the value.
  let low = 0
  let high = runs.length / 2
  while (low < high) {
    const middle = (low + high) >>> 1
    if ((runs[middle * 2] as number) <= value) {
      low = middle + 1
    } else {
      high = middle
    }
  }
  if (low === 0) return false

  // Only the last of those runs can reach the value.
  const at = (low - 1) * 2
  return value < (runs[at] as number) + (runs[at + 1] as number)
}

/** The integers that are in both sets. */
export function intersectRuns(runs: Runs, others: Runs): Runs {
  return subtractRuns(runs, subtractRuns(runs, others))
}

/** Whether any integer is in both sets. */
export function runsOverlap(runs: Runs, others: Runs): boolean {
  return intersectRuns(runs, others).length > 0
}

/** A set of at most `maxRuns` runs that has all of these integers, and some of those between them. */
export function coarseRuns(runs: Runs, maxRuns: number): Runs {
  const numbersPerRun = 2 * Math.ceil(runs.length / 2 / maxRuns)
  const coarse: Runs = []
  for (let first = 0; first < runs.length; first += numbersPerRun) {
    const last = Math.min(first + numbersPerRun, runs.length) - 2
    const start = runs[first] as number
    coarse.push(start, (runs[last] as number) + (runs[last + 1] as number) - start)
  }
  return coarse
}
