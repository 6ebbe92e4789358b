// Writes and reads the frames that lie end to end in a chain file. There are two kinds:
//
//   entry frame     length (4 bytes, big-endian, not 0) | the encoded entry
//   subtree frame   0 (4 bytes) | level (1 byte) | hash (32 bytes)
//
// Only pruned files have subtree frames. One stands for 2^level entries that were removed, and
// holds the Merkle root over them, so that the root of the whole log can still be computed.

import { IntegrityError } from '../errors.js'
import { concatBytes, HASH_BYTES } from './bytes.js'
import { MAX_ENTRY_BYTES } from './entry.js'

/** Every frame opens with its entry's length, as a big-endian 32-bit integer. */
export const LENGTH_BYTES = 4
const LEVEL_BYTES = 1
/** The whole size of a frame that stands for pruned entries: a zero length, a level and a hash. */
export const SUBTREE_FRAME_BYTES: number = LENGTH_BYTES + LEVEL_BYTES + HASH_BYTES
/** 2^52 is the largest power of two that is a safe integer in JavaScript. */
const MAX_LEVEL = 52

interface EntryFrame {
  /** The offset of the first byte after the frame. */
  end: number
  /** The encoded entry, as a view of the file's bytes. */
  bytes: Uint8Array
}

interface SubtreeFrame {
  /** The offset of the first byte after the frame. */
  end: number
  bytes?: undefined
  /** The frame stands for 2^level entries. */
  level: number
  /** The Merkle root over those entries. It is a copy, so the file's buffer can be used again. */
  hash: Uint8Array
}

/** A frame that was read. Only an entry frame has `bytes`. */
export type Frame = EntryFrame | SubtreeFrame

/** Makes the frame for an encoded entry. */
export function entryFrame(bytes: Uint8Array): Uint8Array {
  const frame = new Uint8Array(LENGTH_BYTES + bytes.length)
  new DataView(frame.buffer).setUint32(0, bytes.length)
  frame.set(bytes, LENGTH_BYTES)
  return frame
}

/** Makes the frame that stands for 2^level pruned entries, whose Merkle root is `hash`. */
export function subtreeFrame(level: number, hash: Uint8Array): Uint8Array {
  const zeroLength = new Uint8Array(LENGTH_BYTES)
  return concatBytes(zeroLength, Uint8Array.of(level), hash)
}

/** Reads the frame that starts at `offset`, and throws if it is not whole. */
export function readFrame(file: Uint8Array, offset: number): Frame {
  const start = offset + LENGTH_BYTES
  if (start > file.length) throw new IntegrityError('the chain file ends before this entry')

  const length = new DataView(file.buffer, file.byteOffset + offset, LENGTH_BYTES).getUint32(0)
  const isSubtree = length === 0
  const end = isSubtree ? offset + SUBTREE_FRAME_BYTES : start + length
  if (length > MAX_ENTRY_BYTES || end > file.length) {
    throw new IntegrityError('the entry is cut short, or its length is wrong')
  }
  if (!isSubtree) return { end, bytes: file.subarray(start, end) }

  const level = file[start] as number
  if (level > MAX_LEVEL) throw new IntegrityError('a pruned range is too large')
  const hash = new Uint8Array(file.subarray(start + LEVEL_BYTES, end))
  return { end, level, hash }
}
