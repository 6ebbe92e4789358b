// Finds the frames of a chain file that can still be read. Nothing found here is trusted yet.

import { decodeEntry, type Entry } from '../../../chain/entry.js'
import { LENGTH_BYTES, readFrame } from '../../../chain/frames.js'
import { leafHash } from '../../../chain/merkle.js'
import { nodeSuite } from '../../../chain/node-suite.js'
import { IntegrityError } from '../../../errors.js'

/** The key `index`, in MessagePack. A writer always makes it the second key of an entry. */
const INDEX_KEY = Buffer.from('\xa5index', 'latin1')
/** Before that key come the frame's length, the map's type byte, the key `v` and its value. */
const INDEX_KEY_OFFSET = LENGTH_BYTES + 4

/** A chain file's name, and the entries from `start` up to `end` that it should have. */
export interface FileRange {
  name: string
  start: number
  end: number
}

/** An entry, or the hash of 2^level pruned entries, and the bytes of the file that it takes. */
export interface FoundFrame {
  index: number
  level: number
  hash: Uint8Array
  offset: number
  end: number
  entry: Entry | undefined
}

/** The frames in order, with holes where the file cannot be read. */
export interface FoundFrames {
  frames: FoundFrame[]
  /** Where the file's own entries end. A commit under way can follow. */
  endOffset: number
}

/** A pruned file's name also has the log's size when the file was written. */
export function isPrunedFile({ name }: FileRange): boolean {
  return name.includes('-')
}

/** The index after the last entry that a frame stands for. */
export function indexAfter({ index, level }: Pick<FoundFrame, 'index' | 'level'>): number {
  return index + 2 ** level
}

/** A subtree's frame does not say where it belongs, so it is given `index`. */
function tryFrame(content: Buffer, offset: number, index: number): FoundFrame | undefined {
  try {
    const frame = readFrame(content, offset)
    const { end } = frame
    if (frame.bytes === undefined) {
      return { index, level: frame.level, hash: frame.hash, offset, end, entry: undefined }
    }
    const entry = decodeEntry(frame.bytes)
    const hash = leafHash(nodeSuite, frame.bytes)
    return { index: entry.index, level: 0, hash, offset, end, entry }
  } catch (error) {
    if (error instanceof IntegrityError) return undefined
    throw error
  }
}

function belongsAt(frame: FoundFrame, index: number, file: FileRange): boolean {
  if (frame.entry) return frame.index === index
  const isAligned = index % 2 ** frame.level === 0
  // Zeroed bytes read as subtree frames, but no real hash is all zeros.
  const isZeroed = frame.hash.every((byte) => byte === 0)
  return isPrunedFile(file) && isAligned && !isZeroed && indexAfter(frame) <= file.end
}

/** The first entry from `offset` on whose index is from `lowest` to `highest`. */
function nextEntry(
  content: Buffer,
  offset: number,
  lowest: number,
  highest: number,
): FoundFrame | undefined {
  let keyAt = content.indexOf(INDEX_KEY, offset + INDEX_KEY_OFFSET)
  while (keyAt >= 0) {
    const frame = tryFrame(content, keyAt - INDEX_KEY_OFFSET, 0)
    if (frame?.entry && frame.index >= lowest && frame.index <= highest) return frame
    keyAt = content.indexOf(INDEX_KEY, keyAt + 1)
  }
  return undefined
}

/** After bytes that cannot be read, it goes on at the next entry that can. */
export function findFrames(content: Buffer, file: FileRange): FoundFrames {
  const frames: FoundFrame[] = []
  let index = file.start
  let offset = 0
  while (index < file.end) {
    let frame = tryFrame(content, offset, index)
    if (frame === undefined || !belongsAt(frame, index, file)) {
      // The frame at `offset` is passed over even if it reads, because its index may be the damage.
      frame = nextEntry(content, offset + 1, index, file.end)
    }
    if (frame === undefined) return { frames, endOffset: content.length }
    if (frame.index === file.end) return { frames, endOffset: frame.offset }

    frames.push(frame)
    index = indexAfter(frame)
    offset = frame.end
  }
  return { frames, endOffset: offset }
}

/** What may be the entry of the frame from `offset` to `end`. Either length may be wrong. */
export function entryCandidates(content: Buffer, offset: number, end: number): Uint8Array[] {
  const start = offset + LENGTH_BYTES
  if (start >= end) return []

  const candidates = [content.subarray(start, end)]
  const declaredEnd = start + content.readUInt32BE(offset)
  if (declaredEnd < end) candidates.push(content.subarray(start, declaredEnd))
  return candidates
}
