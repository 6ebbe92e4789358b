// A batch is what the write queue sends to the store writer. Its rows are packed into one buffer,
// so that it crosses threads without being copied. Batches are never stored in this form.
//
// A row is a header of fixed length, followed by the trace id, the record and the evidence:
//
//   kind      trace id  record        evidence
//   capture   yes       its context   yes
//   repeat    yes       its context   yes
//   analysis  empty     the analysis  empty
//
// A repeat is usually stored as a sighting. It brings its evidence all the same, because only the
// writer knows whether the bytes that it repeats will be kept for as long as it must be.

import { HASH_BYTES } from '../../chain/bytes.js'
import type { GapReason, Runs } from '../../chain/entry.js'
import type { Severity } from '../../chain/severity.js'
import type { GapSource } from '../../evidence/context.js'
import type { Moment } from '../files/moment.js'

// The kinds of row. Rows are written in this order, so a capture precedes what refers to it.
export const CAPTURE = 0
export const REPEAT = 1
export const ANALYSIS = 2
export type RowKind = typeof CAPTURE | typeof REPEAT | typeof ANALYSIS

// The fields of a row's header, by their offset in bytes from the start of the row.
/** Uint8: the kind of row. */
export const KIND_OFFSET = 0
/** Uint8: the rank of the severity. */
export const RANK_OFFSET = 1
/** Uint16: a trace's position in the batch's `categories`, and 0 for an analysis. */
export const CATEGORY_OFFSET = 2
/** Uint32: the length of the trace id, in UTF-8. */
export const ID_LENGTH_OFFSET = 4
/** Uint32: the length of the record. */
export const RECORD_LENGTH_OFFSET = 8
/** Uint32: the length of the evidence. */
export const EVIDENCE_LENGTH_OFFSET = 12
/** Float64: a trace's own serial, or that of the capture that was analysed. */
export const SERIAL_OFFSET = 16
/** Float64: the serial of the capture that a repeat repeats. Other rows leave it unset. */
export const REPEATED_OFFSET = 24
/** 32 bytes: the SHA-256 of a trace's evidence. An analysis leaves them unset. */
export const HASH_OFFSET = 32
export const ROW_HEADER_BYTES: number = HASH_OFFSET + HASH_BYTES

/** Flagged scents of one severity that were not kept, for one reason. */
export interface Gap {
  reason: GapReason
  severity: Severity
  count: number
  /** The times of the first and the last of them. */
  from: number
  to: number
  /** The sources that sent the most. */
  sources: GapSource[]
}

/** Everything that happened since the batch before. Its serials are the agent's, from 0. */
export interface Batch extends Moment {
  /** Counts up from 1. A report names the last batch that it covers by this id. */
  id: number
  rows: ArrayBuffer
  /** How many bytes at the start of `rows` are in use. */
  length: number
  categories: string[]
  gaps: Gap[]
  /** Whether the gaps of this batch and of earlier ones are now to be recorded in the chain. */
  recordsGaps: boolean
  /** The serials of the captures that were pushed out of the quarantine. */
  evicted: Runs
  /** The serials of the captures that expired from the quarantine. */
  expired: Runs
  /** A flush is waiting, so the writer tries the disk at once, even just after a failure. */
  urgent: boolean
}

/** A row's header, decoded. The last five fields are offsets in the batch's buffer. */
export interface Row {
  kind: RowKind
  rank: number
  /** A position in the batch's `categories`. */
  category: number
  serial: number
  /** It has a meaning only in a repeat. */
  repeated: number
  start: number
  idStart: number
  recordStart: number
  evidenceStart: number
  end: number
}

function readRow(view: DataView, start: number): Row {
  const idStart = start + ROW_HEADER_BYTES
  const recordStart = idStart + view.getUint32(start + ID_LENGTH_OFFSET)
  const evidenceStart = recordStart + view.getUint32(start + RECORD_LENGTH_OFFSET)
  const end = evidenceStart + view.getUint32(start + EVIDENCE_LENGTH_OFFSET)
  return {
    kind: view.getUint8(start + KIND_OFFSET) as RowKind,
    rank: view.getUint8(start + RANK_OFFSET),
    category: view.getUint16(start + CATEGORY_OFFSET),
    serial: view.getFloat64(start + SERIAL_OFFSET),
    repeated: view.getFloat64(start + REPEATED_OFFSET),
    start,
    idStart,
    recordStart,
    evidenceStart,
    end,
  }
}

/** Decodes the headers of a batch's rows, in the order in which the rows were added. */
export function readRows(batch: Pick<Batch, 'rows' | 'length'>): Row[] {
  const view = new DataView(batch.rows)
  const rows: Row[] = []
  let offset = 0
  while (offset < batch.length) {
    const row = readRow(view, offset)
    rows.push(row)
    offset = row.end
  }
  return rows
}

/** Whether the batch has nothing to store. Such a batch asks for a flush, or tells the time. */
export function isEmptyBatch({ length, gaps, evicted, expired }: Batch): boolean {
  return length === 0 && gaps.length === 0 && evicted.length === 0 && expired.length === 0
}
