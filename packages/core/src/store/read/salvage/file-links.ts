// Works out which entries of a chain file are the damaged ones, and what their hashes were.
//
// It goes backwards, because each entry's `prev` is the hash that the one before it should have.
// Where that entry is lost too, the leaf file says what the hash was.

import { bytesEqual, concatBytes } from '../../../chain/bytes.js'
import { decodeEntry, type Entry } from '../../../chain/entry.js'
import type { Leaf } from '../../files/leaf-files.js'
import {
  entryCandidates,
  type FileRange,
  type FoundFrame,
  type FoundFrames,
  indexAfter,
} from './find-frames.js'
import { hasDigest, type OriginalSearch } from './original-bytes.js'
import type { MaybeHash } from './partial-tree.js'

/** What is hashed before an entry's bytes to give its leaf hash, as RFC 6962 has it. */
const LEAF_PREFIX = Uint8Array.of(0)
/**
 * The state already has what the entries of an old file did. Only a data key or a removal is still
 * worth a search there, and those entries are small.
 */
const MAX_SOUGHT_BYTES_IN_OLD_FILE = 1024

/** A frame, or what stands in for a damaged one. */
export interface FileLink extends FoundFrame {
  /** If set, `hash` is not from the file's bytes, and nor is `entry`, which may be unknown. */
  isDamaged?: boolean
  /** Set for a damaged link if the leaf file has its hash, and says that it was not a hold. */
  wasNoHold?: boolean
}

/** A chain file that has been read. */
export interface FoundFile extends FoundFrames {
  file: FileRange
  content: Buffer
  /** Whether it is the log's last chain file. */
  isLast: boolean
  /** What the leaf file has, by index. */
  leaves: ReadonlyMap<number, Leaf>
}

/**
 * The entry that has this hash, if the file's bytes are close enough to it. Throws if it is intact
 * and still cannot be decoded, since a later release then wrote it.
 */
function originalEntry(
  content: Buffer,
  { offset, end, hash }: Pick<FoundFrame, 'offset' | 'end' | 'hash'>,
  search: OriginalSearch,
): Entry | undefined {
  const inputs = entryCandidates(content, offset, end).map((bytes) =>
    concatBytes(LEAF_PREFIX, bytes),
  )
  const original = search.find(inputs, hasDigest(hash))
  return original && decodeEntry(original.subarray(LEAF_PREFIX.length))
}

/** `lastHash` is the hash that the file's last entry should have, if that is known. */
export function linksOf(found: FoundFile, lastHash: MaybeHash, search: OriginalSearch): FileLink[] {
  const { file, content, frames, leaves } = found
  const links: FileLink[] = []
  // The link that was added last: where it begins, and the hash that it expects before it.
  let next = { index: file.end, offset: found.endOffset, prev: lastHash }

  const add = (link: FileLink): void => {
    links.push(link)
    next = { index: link.index, offset: link.offset, prev: link.entry?.prev }
  }
  const addDamaged = (offset: number, hash: Uint8Array, isAlone: boolean): void => {
    const link = { index: next.index - 1, level: 0, hash, offset, end: next.offset }
    const isSmall = link.end - offset <= MAX_SOUGHT_BYTES_IN_OLD_FILE
    const entry =
      isAlone && (found.isLast || isSmall) ? originalEntry(content, link, search) : undefined
    const leaf = leaves.get(link.index)
    const wasNoHold = leaf?.mayBeHold === false && bytesEqual(leaf.hash, hash)
    add({ ...link, entry, isDamaged: true, wasNoHold })
  }
  const expectedHash = (): MaybeHash => next.prev ?? leaves.get(next.index - 1)?.hash
  const crossHole = (start: number, offset: number): void => {
    const isAlone = next.index === start + 1
    for (let hash = expectedHash(); hash && next.index > start; hash = expectedHash()) {
      addDamaged(offset, hash, isAlone)
    }
    if (next.index > start) next = { index: start, offset, prev: undefined }
  }

  for (const frame of frames.toReversed()) {
    crossHole(indexAfter(frame), frame.end)
    const expected = frame.level === 0 ? expectedHash() : undefined
    if (expected && !bytesEqual(expected, frame.hash)) addDamaged(frame.offset, expected, true)
    else add(frame)
  }
  crossHole(file.start, 0)
  return links.reverse()
}
