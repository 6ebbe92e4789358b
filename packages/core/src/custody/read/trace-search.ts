// Looks for one trace id among a log's entries.

import { type Entry, NAME_BYTES } from '../../chain/entry.js'
import { asBuffer, nodeSuite } from '../../chain/node-suite.js'
import { traceNameOf } from '../../chain/rows.js'

/** Show it every entry of a log, in order. */
export class TraceSearch {
  readonly traceId: string
  /** The name under which the chain lists the trace. */
  readonly name: Uint8Array
  /** The captures that have the id, or that a sighting with the id repeats. */
  readonly serials: Set<number> = new Set()
  /** The index of the first entry that lists it. */
  firstEntryIndex: number | undefined

  constructor(traceId: string) {
    this.traceId = traceId
    this.name = traceNameOf(nodeSuite, traceId)
  }

  look(entry: Entry): void {
    if (entry.type !== 'capture' && entry.type !== 'sighting') return
    // One native search of the whole column is quicker than comparing it row by row.
    const names = asBuffer(entry.names)
    for (let at = names.indexOf(this.name); at >= 0; at = names.indexOf(this.name, at + 1)) {
      const straddlesTwoNames = at % NAME_BYTES !== 0
      if (straddlesTwoNames) continue
      this.serials.add(entry.serials[at / NAME_BYTES] as number)
      this.firstEntryIndex ??= entry.index
    }
  }
}
