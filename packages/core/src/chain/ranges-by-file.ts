// A set of bytes in the vault files of one log.

import type { FileRanges, Runs } from './entry.js'
import { eachRun, extendRuns, normalizeRuns } from './runs.js'

/** Covers a vault file of any length. */
export const WHOLE_FILE: Runs = [0, Number.MAX_SAFE_INTEGER]

/** Ranges may be added in any order, and may overlap. */
export class RangesByFile {
  private readonly runs = new Map<number, Runs>()
  private readonly unsorted = new Set<number>()

  constructor(files: Iterable<FileRanges> = []) {
    for (const { file, ranges } of files) this.add(file, ranges)
  }

  add(file: number, ranges: Runs): void {
    if (ranges.length === 0) return
    const runs = this.runs.get(file) ?? []
    this.runs.set(file, runs)
    for (const [start, length] of eachRun(ranges)) extendRuns(runs, start, length)
    this.unsorted.add(file)
  }

  /** The file's ranges, in order. */
  of(file: number): Runs {
    const runs = this.runs.get(file) ?? []
    if (!this.unsorted.delete(file)) return runs
    const sorted = normalizeRuns(runs)
    this.runs.set(file, sorted)
    return sorted
  }

  list(): FileRanges[] {
    return [...this.runs.keys()].map((file) => ({ file, ranges: this.of(file) }))
  }
}
