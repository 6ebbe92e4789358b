// Chooses the log sizes at which the tree's root can still be worked out after pruning.

import { SUBTREE_FRAME_BYTES } from '../../chain/frames.js'
import type { Settings } from '../../chain/state-shape.js'
import type { ArchivePosition } from '../files/archive-position.js'
import { unlessDenied } from '../files/inaccessible.js'
import {
  readSent,
  replaceSent,
  type SentSizes,
  thinned,
  unionOf,
} from '../files/sent-checkpoints.js'
import type { LogWriter } from '../log/log-writer.js'

/** The hashes lie in a file that each later pruning writes again, so they must stay few. */
const MAX_HASH_BYTES = 16 * 1024 * 1024
const SHARE_OF_CHAIN_CAP = 1 / 4
/** A store has several logs. */
const SHARE_OF_STORE_CAP = 1 / 32

function allowedHashBytes({ chainMaxBytes, storeMaxBytes }: Settings): number {
  const ofStore = (storeMaxBytes ?? Number.POSITIVE_INFINITY) * SHARE_OF_STORE_CAP
  return Math.min(MAX_HASH_BYTES, chainMaxBytes * SHARE_OF_CHAIN_CAP, ofStore)
}

/** How many perfect subtrees it takes to cover the entries from `start` up to `end`. */
function subtreesBetween(start: number, end: number): number {
  let count = 0
  for (let at = start; at < end; count++) {
    let width = 1
    while (at % (2 * width) === 0 && at + 2 * width <= end) width *= 2
    at += width
  }
  return count
}

/** What the sizes up to `end` cost if all the entries between them are pruned. */
function hashBytes({ asked, fed }: SentSizes, end: number): number {
  const sizes = [...asked, ...fed].filter((size) => size <= end).sort((a, b) => a - b)
  const subtrees = sizes.reduce(
    (total, size, at) => total + subtreesBetween(sizes[at - 1] ?? 0, size),
    0,
  )
  return subtrees * SUBTREE_FRAME_BYTES
}

/** The sizes of the checkpoints that were sent, as far as their share of the caps allows. */
function sentSizes(writer: LogWriter, end: number): number[] {
  const { store, lock, state, unsavedSent } = writer
  const saved = unlessDenied(store, () => readSent(store, lock.log))
  const all = unionOf(saved ?? { asked: [], fed: [] }, { asked: [], fed: unsavedSent })

  const allowedBytes = allowedHashBytes(state.settings)
  const kept = thinned(all, (sizes) => hashBytes(sizes, end) <= allowedBytes)
  const hasGivenUp = kept.asked.length + kept.fed.length < all.asked.length + all.fed.length
  // Otherwise the next pruning might choose sizes whose hashes this one drops.
  if (saved && hasGivenUp) {
    unlessDenied(store, () => replaceSent(store, lock.log, { ...kept, names: saved.names }))
    unsavedSent.length = 0
  }
  return [...kept.asked, ...kept.fed]
}

/** For pruning the entries before `end`. `position` is where the log's shipper stands. */
export function sizesToKeep(
  writer: LogWriter,
  end: number,
  position: ArchivePosition | undefined,
): Set<number> {
  const forShipper = position === undefined ? [] : [position.accepted, ...position.resumeAt]
  return new Set([...forShipper, ...sentSizes(writer, end)])
}
