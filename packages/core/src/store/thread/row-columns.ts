// Rearranges the rows of one entry into the columns in which the vault and the chain store them.

import { HASH_BYTES } from '../../chain/bytes.js'
import { NAME_BYTES } from '../../chain/entry.js'
import { digestText } from '../../chain/node-suite.js'
import type { Records } from '../log/records.js'
import { HASH_OFFSET, type Row } from './batch.js'

/** Where each block is put together. It is reused, and grows to the size of the largest block. */
let scratch = new Uint8Array(0)

/** Overwrites the last records written, which must not stay in memory after an erasure. */
export function wipeScratch(): void {
  scratch.fill(0)
}

/** The types of entry that rows become. Only a capture stores its evidence. */
export type RowEntryType = 'capture' | 'sighting' | 'analysis'

/** The bytes that a row takes in the vault. */
export function storedBytes(type: RowEntryType, row: Row): number {
  return (type === 'capture' ? row.end : row.evidenceStart) - row.recordStart
}

/** Puts the first `width` bytes of the SHA-256 of `bytes` into one cell of a column. */
function putDigest(bytes: Uint8Array, column: Uint8Array, position: number, width: number): void {
  const digest = digestText(bytes)
  const start = position * width
  for (let byte = 0; byte < width; byte++) column[start + byte] = digest.charCodeAt(byte)
}

/** The agent has hashed the evidence already. For so few bytes, a loop is cheaper than a view. */
function copyEvidenceHash(
  source: Uint8Array,
  row: Row,
  column: Uint8Array,
  position: number,
): void {
  const from = row.start + HASH_OFFSET
  const to = position * HASH_BYTES
  for (let byte = 0; byte < HASH_BYTES; byte++) column[to + byte] = source[from + byte] as number
}

/**
 * Returns the block of an entry: every row's record and then, for captures, every row's
 * evidence. `source` is the batch's buffer. The bytes are valid until the next call.
 */
export function blockOf(type: RowEntryType, source: Uint8Array, rows: readonly Row[]): Records {
  const totalBytes = rows.reduce((total, row) => total + storedBytes(type, row), 0)
  if (scratch.length < totalBytes) scratch = new Uint8Array(totalBytes)

  const hasEvidence = type === 'capture'
  const recordCount = hasEvidence ? 2 * rows.length : rows.length
  const hashes = new Uint8Array(recordCount * HASH_BYTES)
  const sizes: number[] = []
  let length = 0

  for (const row of rows) {
    const record = source.subarray(row.recordStart, row.evidenceStart)
    putDigest(record, hashes, sizes.length, HASH_BYTES)
    scratch.set(record, length)
    sizes.push(record.length)
    length += record.length
  }

  if (hasEvidence) {
    for (const row of rows) {
      const evidence = source.subarray(row.evidenceStart, row.end)
      copyEvidenceHash(source, row, hashes, sizes.length)
      scratch.set(evidence, length)
      sizes.push(evidence.length)
      length += evidence.length
    }
  }

  return { bytes: scratch.subarray(0, length), sizes, hashes }
}

/** Returns an entry's `names`: for each row, the start of the SHA-256 of its trace id. */
export function traceNamesOf(source: Uint8Array, rows: readonly Row[]): Uint8Array {
  const names = new Uint8Array(rows.length * NAME_BYTES)
  let position = 0
  for (const row of rows) {
    putDigest(source.subarray(row.idStart, row.recordStart), names, position, NAME_BYTES)
    position++
  }
  return names
}
