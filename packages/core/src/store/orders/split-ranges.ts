// An entry has a largest size, so an order with very many ranges is recorded in several entries.

import type { EntryBody, LogRanges, RemovalReason, Runs } from '../../chain/entry.js'

/** A range is two numbers, a start and a length. */
export const NUMBERS_PER_RANGE = 2

/** Keeps a `purge` entry far below the largest entry that a chain takes. */
const MAX_RANGES_PER_PURGE = 10_000

type PurgeBody = EntryBody & { type: 'purge' }

/** Splits ranges into parts of at most `maxRanges` each. */
export function* splitRanges(ranges: Runs, maxRanges: number): Generator<Runs> {
  const numbersPerPart = NUMBERS_PER_RANGE * maxRanges
  for (let start = 0; start < ranges.length; start += numbersPerPart) {
    yield ranges.slice(start, start + numbersPerPart)
  }
}

/** The entries that record the removal of these ranges from other logs. */
export function purgeBodies(targets: readonly LogRanges[], reason?: RemovalReason): PurgeBody[] {
  return targets.flatMap(({ log, file, ranges: all }) =>
    [...splitRanges(all, MAX_RANGES_PER_PURGE)].map((ranges): PurgeBody => {
      return { type: 'purge', targets: [{ log, file, ranges }], ...(reason && { reason }) }
    }),
  )
}
