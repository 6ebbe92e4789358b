// The holds on one vault file. Each has an id and ranges of its own, so that releasing one leaves
// every byte protected that another covers.

import type { Runs } from './entry.js'
import { normalizeRuns, subtractRuns } from './runs.js'
import type { FileHold, VaultFile } from './state-shape.js'

/** The id of the hold to which an entry with no `hold` field belongs, as all of format 1 do. */
export const FORMAT_1_HOLD = ''
/** The id of the hold that unsigned orders place. It is the only one that they can release. */
export const UNSIGNED_HOLD = 'unsigned'

/** The holds on a file, oldest first. */
export function holdsOn({ holds, held }: VaultFile): FileHold[] {
  if (holds !== undefined) return holds
  return held.length === 0 ? [] : [{ id: FORMAT_1_HOLD, ranges: held, chosen: [] }]
}

/** All the bytes that any of the holds covers. */
function heldRanges(holds: readonly FileHold[]): Runs {
  return normalizeRuns(holds.flatMap(({ ranges }) => ranges))
}

/** The holds after `change` has been added to, or taken from, the one that has its id. */
export function changedHolds(
  holds: readonly FileHold[],
  action: 'hold' | 'release',
  change: FileHold,
): FileHold[] {
  const combine = (runs: Runs, changed: Runs): Runs =>
    action === 'hold'
      ? normalizeRuns([...runs, ...changed])
      : subtractRuns(runs, normalizeRuns(changed))

  const { id } = change
  const isKnown = holds.some((hold) => hold.id === id)
  const all = isKnown ? holds : [...holds, { id, ranges: [], chosen: [] }]
  const changed = all.map((hold) => {
    if (hold.id !== id) return hold
    const ranges = combine(hold.ranges, change.ranges)
    return { id, ranges, chosen: combine(hold.chosen, change.chosen) }
  })
  return changed.filter(({ ranges }) => ranges.length > 0)
}

/** Gives the file these holds. One that has only the hold of format 1 keeps the form of format 1. */
export function setHolds(file: VaultFile, holds: FileHold[]): void {
  file.held = heldRanges(holds)
  if (holds.some(({ id }) => id !== FORMAT_1_HOLD)) file.holds = holds
  else delete file.holds
}
