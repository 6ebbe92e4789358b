// Describes the holds that are in force: what each covers, and who placed it and why.

import { type EntryOf, recordOffsets } from '../../chain/entry.js'
import { FORMAT_1_HOLD } from '../../chain/holds.js'
import { runsInclude, runsOverlap } from '../../chain/runs.js'
import type { StoredLog, TraceEntry } from '../reading.js'
import type { HeldLog, PlacedHold } from './held-log.js'
import { holdLabel, isCaseHold } from './hold-id.js'

/** One order that placed a hold, or added to it. What is null is encrypted or lost. */
interface Placing {
  time: number
  actor: string | null
  reason: string | null
  /** The verifier key that signed the order. */
  operator: string | null
  unsigned: boolean
}

/** One hold, over all logs. */
export interface ListedHold {
  /** The label of its id. */
  id: string
  isCase: boolean
  /** Null if it has no case, or the name is encrypted. */
  case: string | null
  /** The stored traces that it protects. */
  captures: number
  sightings: number
  /** Oldest first. */
  placings: Placing[]
}

class HoldList {
  readonly byId = new Map<string, ListedHold>()
  private readonly salts = new Set<string>()

  addLog({ log, holds }: HeldLog): void {
    if (holds.length === 0) return
    for (const { id } of holds) this.listed(id)

    const seenNotes = new Set<number | undefined>()
    for (const entry of log.entries({ types: ['capture', 'sighting', 'hold'] })) {
      const onFile = holds.filter(({ file }) => 'file' in entry && file === entry.file)
      if (entry.type === 'capture' || entry.type === 'sighting') this.addTraces(log, entry, onFile)
      if (entry.type !== 'hold' || seenNotes.has(entry.note)) continue

      const { hold: id = FORMAT_1_HOLD, ranges } = entry
      if (!onFile.some((hold) => hold.id === id && runsOverlap(hold.ranges, ranges))) continue
      seenNotes.add(entry.note)
      this.addPlacing(log, entry, this.listed(id))
    }
  }

  private listed(id: string): ListedHold {
    const empty = {
      id: holdLabel(id),
      isCase: isCaseHold(id),
      case: null,
      captures: 0,
      sightings: 0,
      placings: [],
    }
    const hold = this.byId.get(id) ?? empty
    this.byId.set(id, hold)
    return hold
  }

  private addTraces(log: StoredLog, entry: TraceEntry, holds: readonly PlacedHold[]): void {
    if (holds.length === 0) return
    const offsets = recordOffsets(entry.block)
    for (const row of entry.serials.keys()) {
      if (log.removalOf({ entry, position: row })) continue
      for (const { id, ranges } of holds) {
        if (!runsInclude(ranges, offsets[row] as number)) continue
        this.listed(id)[entry.type === 'capture' ? 'captures' : 'sightings']++
      }
    }
  }

  private addPlacing(log: StoredLog, entry: EntryOf<'hold' | 'release'>, hold: ListedHold): void {
    const note = log.readNote(entry)
    const { operator = null, unsigned = false } = log.originalNoteOf(entry) ?? {}
    // An application of release 0.1.0 records the name, and then places a hold with no case.
    if (hold.isCase) hold.case ??= note?.case ?? null
    const placing = { actor: note?.actor ?? null, reason: note?.reason ?? null, operator, unsigned }

    // One command gives an order to each log, and its note has the same salt in all.
    if (note !== undefined && this.salts.has(note.salt)) return
    if (note !== undefined) this.salts.add(note.salt)
    hold.placings.push({ time: entry.time, ...placing })
  }
}

/** Oldest first. */
export function listHolds(logs: readonly HeldLog[]): ListedHold[] {
  const list = new HoldList()
  for (const log of logs) list.addLog(log)

  const holds = [...list.byId.values()]
  for (const { placings } of holds) placings.sort((a, b) => a.time - b.time)
  return holds.sort((a, b) => (a.placings[0]?.time ?? 0) - (b.placings[0]?.time ?? 0))
}
