// Reads the entries of one chain file, and checks each against the next one's `prev`.

import { bytesEqual, HASH_BYTES } from '../../chain/bytes.js'
import { decodeEntry, type Entry } from '../../chain/entry.js'
import { readFrame } from '../../chain/frames.js'
import { type Frontier, leafHash } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { atPlace, IntegrityError } from '../../errors.js'

/** A position in a log. `prev` is unknown after a pruned range. */
export interface Cursor {
  tree: Frontier
  prev: Uint8Array | undefined
}

export const FIRST_PREV: Uint8Array = new Uint8Array(HASH_BYTES)

/** An entry, or the hash that stands for 2^level pruned ones. `end` is its end in the file. */
export type ChainLink = { index: number; level: number; hash: Uint8Array; end: number } & (
  | { entry: Entry; bytes: Uint8Array }
  | { entry?: undefined; bytes?: undefined }
)

/** A link that fails means that one of two entries changed. The entry after them tells which. */
function laterEntryChanged(content: Uint8Array, end: number, hash: Uint8Array): boolean {
  try {
    const { bytes } = readFrame(content, end)
    return bytes !== undefined && !bytesEqual(decodeEntry(bytes).prev, hash)
  } catch {
    return false
  }
}

export function* scanChainFile(
  content: Uint8Array,
  file: string,
  cursor: Cursor,
  until: number,
  pruned: boolean,
): Generator<ChainLink> {
  for (let offset = 0; cursor.tree.size < until; ) {
    const index = cursor.tree.size
    const link = atPlace({ file, entry: index }, (): ChainLink => {
      const frame = readFrame(content, offset)
      if (frame.bytes === undefined) {
        if (!pruned) throw new IntegrityError('entries are missing, and no prune entry says so')
        cursor.tree.push(frame.hash, frame.level)
        cursor.prev = undefined
        return { index, level: frame.level, hash: frame.hash, end: frame.end }
      }
      const entry = decodeEntry(frame.bytes)
      if (entry.index !== index)
        throw new IntegrityError(`entry ${entry.index} stands in its place`)
      const hash = leafHash(nodeSuite, frame.bytes)
      if (cursor.prev && !bytesEqual(entry.prev, cursor.prev)) {
        if (index === 0 || laterEntryChanged(content, frame.end, hash))
          throw new IntegrityError('the entry was changed: it does not link to the one before')
        throw new IntegrityError(
          'the entry was changed: its hash is not the one that the next entry records',
          {
            entry: index - 1,
          },
        )
      }
      cursor.tree.push(hash)
      cursor.prev = hash
      return { index, level: 0, hash, end: frame.end, entry, bytes: frame.bytes }
    })
    offset = link.end
    yield link
  }
}
