// Makes the entries by which one log records a removal from another.

import type { EntryBody, LogRanges, RemovalReason } from '../../chain/entry.js'
import { splitRanges } from './split-ranges.js'

/** Keeps a `purge` entry far below the largest entry that a chain takes. */
const MAX_RANGES_PER_PURGE = 10_000

type PurgeBody = EntryBody & { type: 'purge' }

/** The entries that record the removal of these ranges from other logs. */
export function purgeBodies(targets: readonly LogRanges[], reason?: RemovalReason): PurgeBody[] {
  return targets.flatMap(({ log, file, ranges: all }) =>
    [...splitRanges(all, MAX_RANGES_PER_PURGE)].map((ranges): PurgeBody => {
      return { type: 'purge', targets: [{ log, file, ranges }], ...(reason && { reason }) }
    }),
  )
}
