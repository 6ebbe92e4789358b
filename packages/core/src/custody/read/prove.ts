// Builds inclusion and consistency proofs from a log's chain.

import { consistencySpans, inclusionSpans, type Span } from '../../chain/merkle.js'
import { TracehoundError } from '../../errors.js'
import { type ChainFileIndex, INDEXED_SUBTREE } from './chain-index.js'
import type { LogView } from './log-view.js'
import { SubtreePicker } from './subtrees.js'

export interface Inclusion {
  index: number
  bytes: Uint8Array
  path: Uint8Array[]
}

function pathOf(picker: SubtreePicker, spans: readonly Span[]): Uint8Array[] {
  return spans.map((span) => {
    const hash = picker.hashOf(span)
    if (hash === undefined)
      throw new TracehoundError('not_found', 'that part of the chain has been pruned')
    return hash
  })
}

/** One pass over the chain serves any number of entries. */
export function proveEntries(view: LogView, indexes: ReadonlySet<number>): Inclusion[] {
  const { size } = view.committed.checkpoint
  const picker = new SubtreePicker()
  for (const index of indexes) picker.want(inclusionSpans(index, size))
  const found: { index: number; bytes: Uint8Array }[] = []
  for (const subtree of view.largeSubtrees) picker.offer(...subtree)
  // The small subtrees of a path lie beside its entry, or at the end of the log.
  const groups = [
    ...new Set([...indexes, size - 1].map((index) => index - (index % INDEXED_SUBTREE))),
  ]
  const wanted = ({ start, end }: ChainFileIndex): boolean =>
    groups.some((first) => first < end && first + INDEXED_SUBTREE > start)
  for (const { index, bytes } of view.links({ wanted, onSubtree: picker.offer, reuse: true }))
    if (bytes && indexes.has(index)) found.push({ index, bytes: new Uint8Array(bytes) })
  return found.map((each) => ({ ...each, path: pathOf(picker, inclusionSpans(each.index, size)) }))
}

export function proveConsistency(view: LogView, oldSize: number): Uint8Array[] {
  const { size } = view.committed.checkpoint
  if (oldSize < 1 || oldSize > size)
    throw new TracehoundError(
      'invalid_input',
      `the log has ${size} entries, and cannot extend a checkpoint of ${oldSize}`,
    )
  const spans = consistencySpans(oldSize, size)
  const picker = new SubtreePicker()
  picker.want(spans)
  for (const _ of view.links({ onSubtree: picker.offer, reuse: true }));
  return pathOf(picker, spans)
}
