// Records that are ready to be written to the vault as one block.

import { digestText } from '../../chain/node-suite.js'

/** Several records, column by column. */
export interface Records {
  /** The records, end to end. */
  bytes: Uint8Array
  /** The length of each record. */
  sizes: number[]
  /** The SHA-256 of each record, end to end. */
  hashes: Uint8Array
}

/** Hashes each of the records that lie end to end in `bytes`, and returns the hashes end to end. */
export function hashRecords(bytes: Uint8Array, sizes: readonly number[]): Buffer {
  let digests = ''
  let offset = 0
  for (const size of sizes) {
    digests += digestText(bytes.subarray(offset, offset + size))
    offset += size
  }
  return Buffer.from(digests, 'latin1')
}

/** Joins and hashes separate records. */
export function recordsOf(parts: readonly Uint8Array[]): Records {
  const bytes = Buffer.concat(parts)
  const sizes = parts.map((part) => part.length)
  return { bytes, sizes, hashes: hashRecords(bytes, sizes) }
}
