// Builds inclusion and consistency proofs from a log's chain.

import { consistencySpans, inclusionSpans, type Span } from '../../chain/merkle.js'
import { IntegrityError, TracehoundError } from '../../errors.js'
import type { Inclusion } from '../reading.js'
import type { ChainFileIndex } from './chain-index.js'
import { LARGE_SUBTREE_ENTRIES, type LogView } from './log-view.js'
import { SubtreePicker } from './subtrees.js'

function pathOf(view: LogView, picker: SubtreePicker, spans: readonly Span[]): Uint8Array[] {
  return spans.map((span) => {
    const hash = picker.hashOf(span)
    if (hash !== undefined) return hash
    if (view.lost.length > 0) {
      const { log } = view.committed
      throw new IntegrityError('the proof needs entries that are damaged or pruned', { log })
    }
    throw new TracehoundError('not_found', 'that part of the chain has been pruned')
  })
}

/**
 * The view remembers the large subtrees of a path. The small ones lie beside its entry or at the
 * end of the log, so only the files around those places have to be read.
 */
function filesAround(indexes: readonly number[]): (file: ChainFileIndex) => boolean {
  const groupStarts = [...new Set(indexes.map((index) => index - (index % LARGE_SUBTREE_ENTRIES)))]
  return ({ start, end }) =>
    groupStarts.some((first) => first < end && first + LARGE_SUBTREE_ENTRIES > start)
}

/** One pass over the chain serves any number of entries. */
export function proveEntries(view: LogView, indexes: ReadonlySet<number>): Inclusion[] {
  const { size } = view.committed.checkpoint
  const picker = new SubtreePicker()
  for (const index of indexes) picker.want(inclusionSpans(index, size))
  for (const subtree of view.largeSubtrees) picker.offer(...subtree)

  const found: Omit<Inclusion, 'path'>[] = []
  const wantsFile = filesAround([...indexes, size - 1])
  const links = view.links({ wantsFile, onSubtree: picker.offer, reuseBuffer: true })
  for (const { index, bytes } of links) {
    if (bytes && indexes.has(index) && view.canProve(index))
      found.push({ index, bytes: new Uint8Array(bytes) })
  }
  return found.map(({ index, bytes }) => ({
    index,
    bytes,
    path: pathOf(view, picker, inclusionSpans(index, size)),
  }))
}

/** The proof that the log's checkpoint extends its first `oldSize` entries. */
export function proveConsistency(view: LogView, oldSize: number): Uint8Array[] {
  const { size } = view.committed.checkpoint
  if (oldSize < 1 || oldSize > size) {
    const message = `the log has ${size} entries, and cannot extend a checkpoint of ${oldSize}`
    throw new TracehoundError('invalid_input', message)
  }
  const spans = consistencySpans(oldSize, size)
  const picker = new SubtreePicker()
  picker.want(spans)
  for (const _link of view.links({ onSubtree: picker.offer, reuseBuffer: true })) {
    // The pass is made only for the subtrees that it reports.
  }
  return pathOf(view, picker, spans)
}
