// Chooses the chain files to prune next.

import type { ChainFile } from '../../chain/state-shape.js'
import { chainFileTargetBytes } from '../log/file-limits.js'
import type { LogWriter } from '../log/log-writer.js'

type PrunedLog = Pick<LogWriter, 'state' | 'damage'>

/** A prune entry takes room itself, so pruning must save more than one of these two amounts. */
const WORTHWHILE_SAVING_BYTES = 1024
const WORTHWHILE_SAVING_SHARE = 1 / 8

function isPruned(file: ChainFile): boolean {
  return file.sha256 !== undefined
}

/** The bytes of the entries that pruning must keep, because their vault files are still there. */
export function neededBytes(file: ChainFile): number {
  return file.needs.reduce((total, [, bytes]) => total + bytes, 0)
}

/** What pruning the file would save, or 0 if that is too little to be worth it. */
export function prunableBytes(file: ChainFile): number {
  const subtreeHashBytes = isPruned(file) ? file.headBytes : 0
  const savedBytes = file.bytes - neededBytes(file) - subtreeHashBytes
  const leastBytes = Math.min(file.bytes * WORTHWHILE_SAVING_SHARE, WORTHWHILE_SAVING_BYTES)
  return savedBytes > leastBytes ? savedBytes : 0
}

/** The files from the start of `neighbours` that are pruned and together fit in `roomBytes`. */
function mergeableFiles(
  neighbours: readonly ChainFile[],
  roomBytes: number,
  kept: readonly ChainFile[],
): ChainFile[] {
  const files: ChainFile[] = []
  let remainingBytes = roomBytes
  for (const file of neighbours) {
    if (!isPruned(file) || kept.includes(file) || neededBytes(file) > remainingBytes) break
    files.push(file)
    remainingBytes -= neededBytes(file)
  }
  return files
}

/**
 * The closed files that must stay as they are. A damaged file stays, so that `verify` goes on
 * reporting it. So does the file after it, whose `segment` entry has the hashes that proofs need in
 * its place.
 */
export function filesKeptForDamage({ state, damage }: PrunedLog): ChainFile[] {
  if (damage.size === 0) return []
  const isDamaged = (file: ChainFile | undefined): boolean => damage.has(`chain/${file?.name}`)
  const closed = state.chain.slice(0, -1)
  return closed.filter((file, position) => isDamaged(file) || isDamaged(closed[position - 1]))
}

/**
 * Returns the oldest closed file that is due and worth pruning, or nothing if there is none. The
 * pruned files on either side come with it, as far as they fit in one file, so that small files do
 * not pile up.
 */
export function chooseFilesToPrune(
  log: PrunedLog,
  isDue: (file: ChainFile) => boolean,
): ChainFile[] {
  const { state } = log
  const kept = filesKeptForDamage(log)
  const closed = state.chain.slice(0, -1)
  const position = closed.findIndex(
    (file) => isDue(file) && prunableBytes(file) > 0 && !kept.includes(file),
  )
  if (position < 0) return []

  const chosen = closed[position] as ChainFile
  let roomBytes = chainFileTargetBytes(state.settings) - neededBytes(chosen)

  const olderNearestFirst = closed.slice(0, position).reverse()
  const older = mergeableFiles(olderNearestFirst, roomBytes, kept).reverse()
  for (const file of older) roomBytes -= neededBytes(file)

  const newer = mergeableFiles(closed.slice(position + 1), roomBytes, kept)
  return [...older, chosen, ...newer]
}
