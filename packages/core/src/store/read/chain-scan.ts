// Reads the entries of one chain file, and checks that each links to the one before it.

import { bytesEqual, HASH_BYTES } from '../../chain/bytes.js'
import { decodeEntry, type Entry } from '../../chain/entry.js'
import { readFrame } from '../../chain/frames.js'
import { type Frontier, leafHash } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { atPlace, IntegrityError } from '../../errors.js'

/** A position in a log. A scan moves it forward. */
export interface Cursor {
  /** The Merkle tree of the entries so far. Its size is the index of the next entry. */
  tree: Frontier
  /** The hash of the last entry. It is unknown after a pruned range. */
  prev: Uint8Array | undefined
}

/** The `prev` of a log's first entry: all zeros. */
export const FIRST_PREV: Uint8Array = new Uint8Array(HASH_BYTES)

/**
 * One frame of a chain file: an entry, or the hash that stands for 2^level pruned entries from
 * `index` on. `end` is the offset in the file after the frame.
 */
export type ChainLink = { index: number; level: number; hash: Uint8Array; end: number } & (
  | { entry: Entry; bytes: Uint8Array }
  | { entry?: undefined; bytes?: undefined }
)

/** Whether an entry follows at `offset` whose `prev` is not `hash`. */
function nextEntryDisagrees(content: Uint8Array, offset: number, hash: Uint8Array): boolean {
  try {
    const { bytes } = readFrame(content, offset)
    return bytes !== undefined && !bytesEqual(decodeEntry(bytes).prev, hash)
  } catch {
    return false
  }
}

/**
 * When an entry's `prev` is wrong, either it or the entry before it was changed. If it was changed
 * itself, its own hash has changed too, and so the entry after it disagrees as well.
 */
function brokenLinkError(content: Uint8Array, { index, end, hash }: ChainLink): IntegrityError {
  if (index === 0 || nextEntryDisagrees(content, end, hash)) {
    return new IntegrityError('the entry was changed: it does not link to the one before')
  }
  return new IntegrityError(
    'the entry was changed: its hash is not the one that the next entry records',
    { entry: index - 1 },
  )
}

/** Reads the frame at `offset`, and checks that it has this `index` and, if given, this `prev`. */
export function readLink(
  content: Uint8Array,
  offset: number,
  index: number,
  prev: Uint8Array | undefined,
): ChainLink {
  const frame = readFrame(content, offset)
  if (frame.bytes === undefined) {
    return { index, level: frame.level, hash: frame.hash, end: frame.end }
  }

  const entry = decodeEntry(frame.bytes)
  if (entry.index !== index) throw new IntegrityError(`entry ${entry.index} stands in its place`)

  const hash = leafHash(nodeSuite, frame.bytes)
  const link = { index, level: 0, hash, end: frame.end, entry, bytes: frame.bytes }
  if (prev && !bytesEqual(entry.prev, prev)) throw brokenLinkError(content, link)
  return link
}

/** Which file is scanned, and how far. */
export interface ScanRange {
  /** The file's path in its log, for errors. */
  file: string
  /** The scan ends when the log has this many entries. */
  until: number
  /** Only a pruned file may have hashes in place of entries. */
  isPruned: boolean
}

/**
 * Yields the links of a chain file, and moves `cursor` past each. Throws an IntegrityError that
 * names the entry at fault.
 */
export function* scanChainFile(
  content: Uint8Array,
  cursor: Cursor,
  { file, until, isPruned }: ScanRange,
): Generator<ChainLink> {
  let offset = 0
  while (cursor.tree.size < until) {
    const link = atPlace({ file, entry: cursor.tree.size }, () => {
      const next = readLink(content, offset, cursor.tree.size, cursor.prev)
      const isEntry = next.entry !== undefined
      if (!isEntry && !isPruned) {
        throw new IntegrityError('entries are missing, and no prune entry says so')
      }

      cursor.tree.push(next.hash, next.level)
      cursor.prev = isEntry ? next.hash : undefined
      return next
    })
    offset = link.end
    yield link
  }
}
