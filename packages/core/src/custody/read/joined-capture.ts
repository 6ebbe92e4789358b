// One capture, while the entries about it are gathered and after.

import type { EntryOf } from '../../chain/entry.js'
import { evidencePosition } from '../../chain/rows.js'
import type { Severity } from '../../chain/severity.js'
import { type Analysis, decodeAnalysis } from '../../evidence/context.js'
import type { Capture, CustodyEvent, RecordRef, Sighting, SightingSample } from '../reading.js'
import { JoinedRow } from './joined-row.js'
import { JoinedSighting, type SightingPlace } from './joined-sighting.js'
import { SightingTally } from './sighting-tally.js'

/** `Capture` documents the members. */
export class JoinedCapture extends JoinedRow<EntryOf<'capture'>> implements Capture {
  readonly kind = 'capture'
  readonly stored: SightingTally<SightingPlace> = new SightingTally()
  readonly matching: SightingTally<SightingPlace> = new SightingTally()
  custody: readonly CustodyEvent[] = []
  matches = false
  analysisRecord: RecordRef | undefined
  sightingCount = 0

  get severity(): Severity {
    return this.entry.severity
  }

  get evidenceRecord(): RecordRef {
    return { entry: this.entry, position: evidencePosition(this.entry, this.row) }
  }

  get evidenceState(): Capture['evidenceState'] {
    // The bytes never go before their capture's context.
    if (this.state === 'stored') return 'stored'
    return this.log.removalOf(this.evidenceRecord) ?? 'stored'
  }

  /** Bytes that are kept for a sighting are that sighting's, and no longer this trace's. */
  readEvidence(): ReturnType<Capture['readEvidence']> {
    const removal = this.log.removalOf(this.contextRecord)
    return removal ?? this.log.readRecord(this.evidenceRecord)
  }

  readAnalysis(): Analysis | undefined {
    return this.log.decodeRecord(this.analysisRecord, decodeAnalysis)
  }

  storedSightings(): SightingSample<Sighting> {
    return this.sampleOf(this.stored)
  }

  matchingSightings(): SightingSample<Sighting> {
    return this.sampleOf(this.matching)
  }

  /** A tally goes by the chain, and only reading a context shows that it is damaged. */
  private sampleOf(tally: SightingTally<SightingPlace>): SightingSample<Sighting> {
    const { first, count } = tally.sample((place) => new JoinedSighting(this.log, place, this))
    const intact = first.filter(({ state }) => state === 'stored')
    return { first: intact, count: count - (first.length - intact.length) }
  }
}
