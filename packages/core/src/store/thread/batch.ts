// What the agent hands to the scribe: rows packed in one buffer, so that a batch crosses threads in one move.
//
// A row: kind (1), severity rank (1), category number (2), id length (4), record length (4),
// evidence length (4), serial (8), evidence SHA-256 (32), then the id, the record and the evidence.

import type { GapReason, Runs } from '../../chain/entry.js'
import type { Severity } from '../../chain/severity.js'
import type { GapSource } from '../../evidence/context.js'

export const CAPTURE = 0
export const SIGHTING = 1
export const ANALYSIS = 2
export const ROW_HEADER_BYTES = 56
export const ROW_HASH_OFFSET = 24

export interface Gap {
  reason: GapReason
  severity: Severity
  count: number
  from: number
  to: number
  sources: GapSource[]
}

export interface Batch {
  id: number
  time: number
  rows: ArrayBuffer
  length: number
  categories: string[]
  gaps: Gap[]
  evicted: Runs
  expired: Runs
  /** A flush is waiting: try the disk now, even during a back-off. */
  urgent: boolean
}

export interface Row {
  kind: number
  rank: number
  category: number
  serial: number
  /** Offsets in the batch's buffer. */
  start: number
  idStart: number
  recordStart: number
  evidenceStart: number
  end: number
}

/** Writes the row's header. The caller fills in the hash, the id, the record and the evidence. */
export function writeRowHeader(
  view: DataView,
  at: number,
  kind: number,
  rank: number,
  category: number,
  serial: number,
  idBytes: number,
  recordBytes: number,
  evidenceBytes: number,
): void {
  view.setUint8(at, kind)
  view.setUint8(at + 1, rank)
  view.setUint16(at + 2, category)
  view.setUint32(at + 4, idBytes)
  view.setUint32(at + 8, recordBytes)
  view.setUint32(at + 12, evidenceBytes)
  view.setFloat64(at + 16, serial)
}

export function readRow(view: DataView, start: number): Row {
  const idStart = start + ROW_HEADER_BYTES
  const recordStart = idStart + view.getUint32(start + 4)
  const evidenceStart = recordStart + view.getUint32(start + 8)
  const end = evidenceStart + view.getUint32(start + 12)
  return {
    kind: view.getUint8(start),
    rank: view.getUint8(start + 1),
    category: view.getUint16(start + 2),
    serial: view.getFloat64(start + 16),
    start,
    idStart,
    recordStart,
    evidenceStart,
    end,
  }
}
