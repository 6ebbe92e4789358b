// Decides which traces are rows of a listing, in a store and in the archive alike. A sighting is
// shown with its capture's row if there is one, and is otherwise a row of its own.

import type { FoundCapture, FoundTrace } from '@tracehound/core/store'
import type { Filters } from './filters.js'

/** Says of a capture that does not match whether it must stay out of the listing. */
type IsHidden = (capture: FoundCapture) => boolean

/** The rule for one listing. */
export class RowRule {
  private readonly filters: Filters
  private readonly isHidden: IsHidden

  /** By default no capture is hidden. */
  constructor(filters: Filters, isHidden: IsHidden = () => false) {
    this.filters = filters
    this.isHidden = isHidden
  }

  /** Whether a trace that a search gave is a row. */
  isRow(trace: FoundTrace): boolean {
    if (trace.kind === 'capture') {
      if (trace.matches) return true
      return this.showsSightings(trace) && trace.matchingSightings().count > 0
    }
    if (trace.capture === undefined) return true
    // A removed sighting has nothing to add to its capture's row, which counts it.
    if (trace.state !== 'stored') return !trace.capture.matches
    return !this.showsSightings(trace.capture)
  }

  /** Whether any sighting of the capture can be a row. If none can, a search need not give them. */
  mayHaveSightingRows(capture: FoundCapture): boolean {
    return !capture.matches || capture.state !== 'stored'
  }

  /** A sighting's id or address leads to its capture's row, unless that is removed or hidden. */
  private showsSightings(capture: FoundCapture): boolean {
    if (capture.state !== 'stored') return false
    return capture.matches || (this.filters.namesTraces && !this.isHidden(capture))
  }
}
