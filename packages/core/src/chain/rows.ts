// Reads one row of a capture or sighting entry. Such an entry lists several traces, column by
// column, and a row is one trace's place in those columns.

import { cell, toHex, utf8 } from './bytes.js'
import { type EntryOf, NAME_BYTES } from './entry.js'
import type { CryptoSuite } from './suite.js'

/**
 * The position of a row's evidence among the records of the block. A capture's block holds every
 * row's context, at position `row`, and then every row's evidence.
 */
export function evidencePosition(entry: EntryOf<'capture'>, row: number): number {
  return entry.serials.length + row
}

/** The content id of a row's evidence: its category, a colon, and its SHA-256 in hex. */
export function signatureOf(entry: EntryOf<'capture'>, row: number): string {
  const hash = cell(entry.block.hashes, evidencePosition(entry, row))
  return `${entry.category}:${toHex(hash)}`
}

/** The chain cannot be erased, so it lists a trace by this short hash of its id. */
export function traceNameOf(suite: CryptoSuite, traceId: string): Uint8Array {
  return suite.sha256(utf8(traceId)).subarray(0, NAME_BYTES)
}

/** The name under which a row lists its trace. */
export function traceNameAt(entry: EntryOf<'capture' | 'sighting'>, row: number): Uint8Array {
  return cell(entry.names, row, NAME_BYTES)
}
