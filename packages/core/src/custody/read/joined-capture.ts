// One capture, while the entries about it are gathered and after.

import type { EntryOf } from '../../chain/entry.js'
import { evidencePosition } from '../../chain/rows.js'
import {
  type Analysis,
  type Context,
  decodeAnalysis,
  decodeContext,
} from '../../evidence/context.js'
import type { Capture, CustodyEvent, RecordRef, Removal } from '../reading.js'
import type { CheckedLog } from './checked-log.js'

/** `Capture` documents the members. */
export class JoinedCapture implements Capture {
  readonly log: CheckedLog
  readonly entry: EntryOf<'capture'>
  readonly row: number
  readonly serial: number
  readonly sightingRecords: RecordRef[] = []
  readonly custody: CustodyEvent[] = []
  state: 'stored' | Removal = 'stored'
  held = false
  context: Context | undefined
  analysisRecord: RecordRef | undefined
  sightingCount = 0
  hasMatchingSighting = false
  wantedSightingRemoval: Removal | undefined

  constructor(log: CheckedLog, entry: EntryOf<'capture'>, row: number) {
    this.log = log
    this.entry = entry
    this.row = row
    this.serial = entry.serials[row] as number
  }

  get contextRecord(): RecordRef {
    return { entry: this.entry, position: this.row }
  }

  get evidenceRecord(): RecordRef {
    return { entry: this.entry, position: evidencePosition(this.entry, this.row) }
  }

  /** Reads the context, which also tells whether the capture is still stored. */
  loadContext(): void {
    const record = this.log.vault.read(this.entry, this.row)
    if (record instanceof Uint8Array) this.context = decodeContext(record)
    else if (record !== 'encrypted') this.state = record
    this.held = this.log.vault.isHeld(this.entry, this.row)
  }

  readEvidence(): Uint8Array | Removal | 'encrypted' {
    return this.log.readRecord(this.evidenceRecord)
  }

  readAnalysis(): Analysis | undefined {
    return this.log.decodeRecord(this.analysisRecord, decodeAnalysis)
  }

  readSightings(): Context[] {
    return this.sightingRecords.flatMap(
      (record) => this.log.decodeRecord(record, decodeContext) ?? [],
    )
  }
}
