// Checks and decrypts the records of a block, wherever its bytes were read from.

import { type BlockEntry, recordOffsets } from '../chain/entry.js'
import { digestMatches } from '../chain/node-suite.js'
import { applyCipher } from '../store/files/encryption.js'

/** Whether a record is all zeros, as an erased one is. */
export function isBlank(bytes: Uint8Array): boolean {
  if (bytes.length === 0) return true
  // If every byte equals the one before it, all equal the first. Native code compares them fastest.
  return bytes[0] === 0 && Buffer.compare(bytes.subarray(1), bytes.subarray(0, -1)) === 0
}

/**
 * Cuts a block's bytes into its records. Those past the end of `content` come out short or empty.
 */
export function recordsIn({ block }: BlockEntry, content: Uint8Array): Uint8Array[] {
  return recordOffsets(block).map((offset, position) => {
    const start = offset - block.offset
    return content.subarray(start, start + (block.sizes[position] as number))
  })
}

/** Whether these are the bytes that were stored. An encrypted record can be checked with no key. */
export function matchesStoredHash(
  entry: BlockEntry,
  position: number,
  stored: Uint8Array,
): boolean {
  const { hashes, sealed: encryption } = entry.block
  return digestMatches(stored, encryption?.hashes ?? hashes, position)
}

/** A record's plain bytes, checked against the chain. `dataKey` opens an encrypted block. */
export function openRecord(
  entry: BlockEntry,
  position: number,
  stored: Uint8Array,
  dataKey: Uint8Array | undefined,
): Uint8Array | 'encrypted' | 'damaged' {
  const { block } = entry
  if (!matchesStoredHash(entry, position, stored)) return 'damaged'
  if (block.sealed === undefined) return stored
  if (dataKey === undefined) return 'encrypted'

  const offsetInBlock = (recordOffsets(block)[position] as number) - block.offset
  const plain = applyCipher(dataKey, block.sealed.iv, offsetInBlock, stored)
  return digestMatches(plain, block.hashes, position) ? plain : 'damaged'
}
