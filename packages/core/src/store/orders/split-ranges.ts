// An entry has a largest size, so an order with very many ranges is recorded in several entries.

import type { Runs } from '../../chain/entry.js'

/** A range is two numbers, a start and a length. */
export const NUMBERS_PER_RANGE = 2

/** Splits ranges into parts of at most `maxRanges` each. */
export function* splitRanges(ranges: Runs, maxRanges: number): Generator<Runs> {
  const numbersPerPart = NUMBERS_PER_RANGE * maxRanges
  for (let start = 0; start < ranges.length; start += numbersPerPart) {
    yield ranges.slice(start, start + numbersPerPart)
  }
}
