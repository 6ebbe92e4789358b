// One sighting, with the capture that has its bytes.

import type { EntryOf } from '../../chain/entry.js'
import type { Severity } from '../../chain/severity.js'
import type { Capture, CustodyEvent, Sighting } from '../reading.js'
import type { CheckedLog } from './checked-log.js'
import { JoinedRow } from './joined-row.js'

/** What the chain says about a sighting. */
export interface SightingPlace {
  entry: EntryOf<'sighting'>
  row: number
  severity: Severity
}

/** `Sighting` documents the members. */
export class JoinedSighting extends JoinedRow<EntryOf<'sighting'>> implements Sighting {
  readonly kind = 'sighting'
  readonly severity: Severity
  readonly capture: Capture | undefined
  custody: readonly CustodyEvent[] = []

  constructor(log: CheckedLog, place: SightingPlace, capture: Capture | undefined) {
    super(log, place.entry, place.row)
    this.severity = place.severity
    this.capture = capture
  }

  /** A removed sighting must not lead to the bytes, which are then someone else's request. */
  readEvidence(): ReturnType<Sighting['readEvidence']> {
    const removal = this.log.removalOf(this.contextRecord)
    if (removal) return removal
    return this.capture ? this.log.readRecord(this.capture.evidenceRecord) : 'expired'
  }
}
