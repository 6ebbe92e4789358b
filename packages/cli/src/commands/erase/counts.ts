// Adds up what an erasure finds, over logs and over rounds.

import type { Selection } from '@tracehound/core/store'

/** The numbers of a `Selection`. They appear under these names in the JSON of `erase`. */
export type Counts = Pick<
  Selection,
  'captures' | 'sightings' | 'sightingsOfOthers' | 'keptForSightings' | 'records' | 'held'
>

/** Counts that are all zero. */
export function noCounts(): Counts {
  return {
    captures: 0,
    sightings: 0,
    sightingsOfOthers: 0,
    keptForSightings: 0,
    records: 0,
    held: 0,
  }
}

/** Adds one round's selections, one for each log, to the total. */
export function addRound(total: Counts, selections: Iterable<Selection>): void {
  // Held captures stay, so each round finds the same ones again.
  total.held = 0
  for (const selection of selections) {
    total.captures += selection.captures
    total.sightings += selection.sightings
    total.sightingsOfOthers += selection.sightingsOfOthers
    total.keptForSightings += selection.keptForSightings
    total.records += selection.records
    total.held += selection.held
  }
}
