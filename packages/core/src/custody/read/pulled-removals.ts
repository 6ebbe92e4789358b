// Corrects the removals in the view of a pulled log by its mark, so that every reader and every
// later erasure sees what the archive kept.

import type { EntryOf, RemovalReason, Runs } from '../../chain/entry.js'
import { WHOLE_FILE } from '../../chain/ranges-by-file.js'
import { normalizeRuns, subtractRuns } from '../../chain/runs.js'
import { unlessDenied } from '../../store/files/inaccessible.js'
import type { StoreDirectory } from '../../store/files/layout.js'
import { type PulledMark, readPulledMark } from '../../store/files/pulled-mark.js'

/** The parts of a `LogView` that are read or changed here. */
interface Removals {
  store: StoreDirectory
  committed: { log: string }
  erased: Map<number, Runs>
  dropped: Map<number, RemovalReason>
  emptied: Map<number, RemovalReason>
  purges: EntryOf<'purge'>['targets']
}

function restoreRanges(view: Removals, { file, ranges }: PulledMark['restored'][number]): void {
  const reason = view.dropped.get(file)
  if (reason === 'request' || reason === 'clear') {
    // Readers look for the records of a dropped file only if retention dropped it.
    view.dropped.set(file, 'cap')
    view.emptied.set(file, view.emptied.get(file) ?? reason)
    view.erased.set(file, WHOLE_FILE)
  }
  view.erased.set(file, subtractRuns(view.erased.get(file) ?? [], ranges))
}

/** Call it once, when the view has taken in all of the log's entries. */
export function applyPulledMark(view: Removals): void {
  const { store, committed, erased, dropped, purges } = view
  if (erased.size + dropped.size + purges.length === 0) return
  const mark = unlessDenied(store, () => readPulledMark(store, committed.log))
  if (mark === undefined) return

  for (const restored of mark.restored) restoreRanges(view, restored)

  const spared = new Map(mark.spared.map(({ log, file, ranges }) => [`${file} ${log}`, ranges]))
  for (const [position, purge] of purges.entries()) {
    const ranges = spared.get(`${purge.file} ${purge.log}`)
    if (ranges === undefined) continue
    purges[position] = { ...purge, ranges: subtractRuns(normalizeRuns(purge.ranges), ranges) }
  }
}
