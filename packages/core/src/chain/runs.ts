// Sets of integers kept as runs: pairs of start and length.

import type { Runs } from './entry.js'

/** Sorts and merges any pairs of start and length. */
export function normalizeRuns(pairs: readonly number[]): Runs {
  const starts = Array.from({ length: pairs.length / 2 }, (_, at) => at * 2)
  starts.sort((a, b) => (pairs[a] as number) - (pairs[b] as number))
  const runs: Runs = []
  for (const at of starts) extendRuns(runs, pairs[at] as number, pairs[at + 1] as number)
  return runs
}

/** Appends a pair, joining it to the last one where they touch. */
export function extendRuns(runs: Runs, start: number, length: number): void {
  if (length === 0) return
  const last = runs.length - 2
  const lastStart = last < 0 ? Number.POSITIVE_INFINITY : (runs[last] as number)
  if (start >= lastStart && start <= lastStart + (runs[last + 1] as number)) {
    runs[last + 1] = Math.max(runs[last + 1] as number, start + length - lastStart)
  } else runs.push(start, length)
}

export function* eachRun(runs: Runs): Generator<[start: number, length: number]> {
  for (let at = 0; at < runs.length; at += 2) yield [runs[at] as number, runs[at + 1] as number]
}

export function shiftRuns(runs: Runs, by: number): Runs {
  return runs.map((value, at) => (at % 2 === 0 ? value + by : value))
}

export function subtractRuns(runs: Runs, removed: Runs): Runs {
  const rest: Runs = []
  let at = 0
  for (const [start, length] of eachRun(runs)) {
    let from = start
    const end = start + length
    for (; at < removed.length && (removed[at] as number) < end; at += 2) {
      const cutEnd = (removed[at] as number) + (removed[at + 1] as number)
      extendRuns(rest, from, Math.max(0, (removed[at] as number) - from))
      from = Math.max(from, cutEnd)
      if (cutEnd > end) break
    }
    extendRuns(rest, from, Math.max(0, end - from))
  }
  return rest
}

export function runsInclude(runs: Runs, value: number): boolean {
  let low = 0
  for (let high = runs.length / 2; low < high; ) {
    const middle = (low + high) >>> 1
    if ((runs[middle * 2] as number) <= value) low = middle + 1
    else high = middle
  }
  return low > 0 && value < (runs[low * 2 - 2] as number) + (runs[low * 2 - 1] as number)
}
