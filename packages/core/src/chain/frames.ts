// The framing of a chain file: a 32-bit length and an entry, or a zero length, a level and a subtree's hash.

import { IntegrityError } from '../errors.js'
import { concatBytes, HASH_BYTES } from './bytes.js'
import { MAX_ENTRY_BYTES } from './entry.js'

/** Every frame opens with its entry's length, as a big-endian 32-bit integer. */
export const LENGTH_BYTES = 4
const LEVEL_BYTES = 1
/** The whole size of a frame that stands for pruned entries: a zero length, a level and a hash. */
export const SUBTREE_FRAME_BYTES: number = LENGTH_BYTES + LEVEL_BYTES + HASH_BYTES
const MAX_LEVEL = 52

/** `end` is the offset after the frame. */
export type Frame = { end: number } & (
  | { bytes: Uint8Array }
  | { bytes?: undefined; level: number; hash: Uint8Array }
)

export function entryFrame(bytes: Uint8Array): Uint8Array {
  const frame = new Uint8Array(LENGTH_BYTES + bytes.length)
  new DataView(frame.buffer).setUint32(0, bytes.length)
  frame.set(bytes, LENGTH_BYTES)
  return frame
}

/** Stands for 2^level pruned entries. */
export function subtreeFrame(level: number, hash: Uint8Array): Uint8Array {
  return concatBytes(Uint8Array.of(0, 0, 0, 0, level), hash)
}

export function readFrame(file: Uint8Array, offset: number): Frame {
  const start = offset + LENGTH_BYTES
  if (start > file.length) throw new IntegrityError('the chain file ends before this entry')
  const length = new DataView(file.buffer, file.byteOffset + offset, LENGTH_BYTES).getUint32(0)
  const end = start + (length === 0 ? 1 + HASH_BYTES : length)
  if (length > MAX_ENTRY_BYTES || end > file.length)
    throw new IntegrityError('the entry is cut short, or its length is wrong')
  if (length > 0) return { end, bytes: file.subarray(start, end) }
  const level = file[start] as number
  if (level > MAX_LEVEL) throw new IntegrityError('a pruned range is too large')
  return { end, level, hash: new Uint8Array(file.subarray(start + 1, end)) }
}
