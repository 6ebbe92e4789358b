// The traces that a search of the archive gives, and the query that chooses them.

import type { Severity } from '@tracehound/core'
import { type Analysis, decodeContext, type EntryOf } from '@tracehound/core/format'
import {
  type FoundCapture,
  type FoundSighting,
  type FoundTrace,
  type SightingSample,
  SightingTally,
  type TraceEntry,
} from '@tracehound/core/store'
import type { OpenedEntry } from './archived-entries.js'
import type { SearchFilters } from './search-conditions.js'

/** What a row of an entry says about a trace, without any other entry. */
export type ArchivedRow = Pick<
  FoundTrace,
  'origin' | 'entry' | 'row' | 'serial' | 'state' | 'context'
>

/** What to search the archive for. A trace matches if it has one of `severities` and is accepted. */
export interface ArchiveQuery extends SearchFilters {
  acceptsRow(row: ArchivedRow): boolean
  /** Decides on a capture and all its sightings. It refuses a sighting that has no capture. */
  acceptsEvidence?(entry: EntryOf<'capture'>, row: number): boolean
  /** Whether the sightings of this capture are given, each on its own. */
  givesSightingsOf(capture: FoundCapture): boolean
}

/** `opened` is a capture or a sighting entry. */
export function readRow(opened: OpenedEntry, row: number): ArchivedRow {
  const entry = opened.entry as TraceEntry
  const record = opened.read(row)
  return {
    origin: opened.origin,
    entry,
    row,
    serial: entry.serials[row] as number,
    state: record === 'erased' || record === 'expired' ? record : 'stored',
    context: record instanceof Uint8Array ? decodeContext(record) : undefined,
  }
}

/** A sighting whose context has not been decoded yet. */
export interface SightingPlace {
  opened: OpenedEntry
  row: number
  severity: Severity
}

/** Reads the sighting's context. */
export function sightingAt(place: SightingPlace, capture: FoundCapture | undefined): FoundSighting {
  const { opened, row, severity } = place
  const entry = opened.entry as EntryOf<'sighting'>
  return { ...readRow(opened, row), kind: 'sighting', entry, severity, capture }
}

/** One capture, while the entries about it are gathered and after. See `FoundCapture`. */
export class ArchivedCapture implements FoundCapture {
  readonly kind = 'capture'
  readonly origin: string
  readonly entry: EntryOf<'capture'>
  readonly row: number
  readonly serial: number
  readonly severity: Severity
  readonly state: FoundCapture['state']
  readonly context: FoundCapture['context']
  readonly stored: SightingTally<SightingPlace> = new SightingTally()
  readonly matching: SightingTally<SightingPlace> = new SightingTally()
  matches = false
  evidenceState: FoundCapture['state']
  analysis: Analysis | undefined

  constructor({ origin, entry, row, serial, state, context }: ArchivedRow) {
    this.origin = origin
    this.entry = entry as EntryOf<'capture'>
    this.row = row
    this.serial = serial
    this.severity = this.entry.severity
    this.state = state
    this.context = context
    this.evidenceState = state
  }

  readAnalysis(): Analysis | undefined {
    return this.analysis
  }

  storedSightings(): SightingSample {
    return this.stored.sample((place) => sightingAt(place, this))
  }

  matchingSightings(): SightingSample {
    return this.matching.sample((place) => sightingAt(place, this))
  }
}
