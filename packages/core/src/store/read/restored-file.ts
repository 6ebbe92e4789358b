// Reads a pruned chain file that was rebuilt from an archive.
//
// The archive has entries that the host pruned, so the rebuilt file is longer than its `prune`
// entry says and has another hash. It is therefore checked in two other ways: the caller checks
// that its links add up to the signed root, and this checks that it has every entry that stored
// evidence needs.

import { MAX_ENTRY_BYTES } from '../../chain/entry.js'
import { LENGTH_BYTES, readFrame, SUBTREE_FRAME_BYTES } from '../../chain/frames.js'
import { vaultFileNeeding } from '../../chain/state.js'
import type { ChainFile } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import { type ChainLink, type Cursor, scanChainFile } from './chain-scan.js'

/** The file may span a log's whole history, so it is read in windows that fit the largest frame. */
const WINDOW_BYTES = MAX_ENTRY_BYTES + SUBTREE_FRAME_BYTES

/** A file of a known size that can be read in parts. */
export interface FileSource {
  size: number
  read(offset: number, length: number): Buffer
}

/** A subtree's frame has 0 in its length field, so this always allows for a subtree's bytes too. */
function surelyHasWholeFrame(window: Buffer): boolean {
  if (window.length < LENGTH_BYTES) return false
  return window.length >= window.readUInt32BE() + SUBTREE_FRAME_BYTES
}

/** Yields the file's links while it advances `cursor`, and throws at the end if any is lacking. */
export function* scanRestoredFile(
  source: FileSource,
  file: ChainFile,
  cursor: Cursor,
): Generator<ChainLink> {
  // For each vault file, the bytes of the entries that it needs and that have not been seen yet.
  const unseenBytes = new Map(file.needs)
  const countAsSeen = ({ entry }: ChainLink, frameBytes: number): void => {
    const vaultFile = entry && vaultFileNeeding(entry)
    if (vaultFile === undefined || !unseenBytes.has(vaultFile)) return
    unseenBytes.set(vaultFile, (unseenBytes.get(vaultFile) as number) - frameBytes)
  }

  let window: Buffer = Buffer.alloc(0)
  let offset = 0
  while (cursor.tree.size < file.end) {
    if (!surelyHasWholeFrame(window)) {
      window = source.read(offset, Math.min(WINDOW_BYTES, source.size - offset))
    }
    const frameBytes = readFrame(window, 0).end
    const oneLink = { file: `chain/${file.name}`, until: cursor.tree.size + 1, isPruned: true }
    for (const link of scanChainFile(window, cursor, oneLink)) {
      countAsSeen(link, frameBytes)
      yield link
    }
    window = window.subarray(frameBytes)
    offset += frameBytes
  }

  const endsWhereItShould = offset === source.size && cursor.tree.size === file.end
  const hasAllNeededEntries = [...unseenBytes.values()].every((bytes) => bytes === 0)
  if (!endsWhereItShould || !hasAllNeededEntries) {
    throw new IntegrityError('the pruned file is not the one that its prune entry records')
  }
}
