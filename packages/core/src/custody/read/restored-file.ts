// A pruned chain file that a pull from the archive has given entries back. It is longer than its prune entry
// says, so it is checked against the signed root alone, and must still hold all that stored evidence needs.

import { MAX_ENTRY_BYTES } from '../../chain/entry.js'
import { readFrame } from '../../chain/frames.js'
import { vaultFileNeeding } from '../../chain/state.js'
import type { ChainFile } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import { type ChainLink, type Cursor, scanChainFile } from '../../store/read/chain-scan.js'

const WINDOW_BYTES = MAX_ENTRY_BYTES + 4096

/** It may span the whole history, so it is read a window at a time. */
export function* scanRestoredFile(
  read: (offset: number, length: number) => Buffer,
  size: number,
  file: ChainFile,
  cursor: Cursor,
): Generator<ChainLink> {
  const needs = new Map(file.needs)
  let window: Buffer = Buffer.alloc(0)
  let offset = 0
  while (cursor.tree.size < file.end) {
    if (window.length < 4 || window.length < 37 + window.readUInt32BE())
      window = read(offset, Math.min(WINDOW_BYTES, size - offset))
    const { end } = readFrame(window, 0)
    for (const link of scanChainFile(
      window,
      `chain/${file.name}`,
      cursor,
      cursor.tree.size + 1,
      true,
    )) {
      const needed = link.entry && vaultFileNeeding(link.entry)
      if (needed !== undefined && needs.has(needed))
        needs.set(needed, (needs.get(needed) as number) - end)
      yield link
    }
    window = window.subarray(end)
    offset += end
  }
  if (
    offset !== size ||
    cursor.tree.size !== file.end ||
    [...needs.values()].some((bytes) => bytes !== 0)
  )
    throw new IntegrityError('the pruned file is not the one that its prune entry records')
}
