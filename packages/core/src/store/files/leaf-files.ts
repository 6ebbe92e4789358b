// A leaf file has the leaf hashes of one unpruned chain file. When several entries in a row are
// lost, their hashes are what leads from the intact entries to the signed root.
//
// The file is a header with the end of the log's verifier key, and then a slot for each entry. It
// is never synced, and can have holes or be wrong, so a reader checks its hashes against the root.
// Nothing here throws, because the store works without these files.

import { dirname } from 'node:path'
import { HASH_BYTES } from '../../chain/bytes.js'
import type { Entry } from '../../chain/entry.js'
import { fileName } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import { systemCode } from '../../errors.js'
import { listIfThere, readFile, withFile, writeAll } from './files.js'
import { logPath, type StoreDirectory, sidePath } from './layout.js'

/** What follows the name in a verifier key: two plus signs, 8 hex digits and 44 of base64. */
const HEADER_BYTES = 54
/** A slot is a mark and then the hash. */
const SLOT_BYTES = 1 + HASH_BYTES
/** The mark of every entry but a hold, whose mark is 0. No wiped byte or flipped bit gives it. */
const NO_HOLD_MARK = 0xa5
/** Far more than the longest chain file needs. */
const MAX_LEAF_FILE_BYTES = 16 * 1024 * 1024

/** What a leaf file has of one entry. */
export interface Leaf {
  hash: Uint8Array
  mayBeHold: boolean
}

/** The leaves of neighbouring entries of one chain file. */
export interface LeafRun {
  /** The index of the chain file's first entry. */
  fileStart: number
  /** The index of the first leaf's entry. */
  start: number
  leaves: Leaf[]
}

/** The leaf of an entry that has this hash. */
export function leafOf({ type }: Pick<Entry, 'type'>, hash: Uint8Array): Leaf {
  return { hash, mayBeHold: type === 'hold' }
}

function unlessFailing<T>(attempt: () => T): T | undefined {
  try {
    return attempt()
  } catch {
    return undefined
  }
}

function leafPath(store: StoreDirectory, log: string, fileStart: number): string {
  return sidePath(store, 'leaves', log, fileName(fileStart))
}

function readLeafFile(store: StoreDirectory, log: string, fileStart: number): Buffer {
  const path = leafPath(store, log, fileStart)
  return unlessFailing(() => readFile(store.disk, path, MAX_LEAF_FILE_BYTES)) ?? Buffer.alloc(0)
}

function namesIn(store: StoreDirectory, ...folder: string[]): string[] {
  return unlessFailing(() => listIfThere(store.disk, sidePath(store, 'leaves', ...folder))) ?? []
}

/** A run that begins its file comes with the header. */
function encode({ fileStart, start, leaves }: LeafRun, key: string): Buffer {
  let offset = start === fileStart ? HEADER_BYTES : 0
  const bytes = Buffer.alloc(offset + leaves.length * SLOT_BYTES)
  if (offset > 0) bytes.write(key.slice(-HEADER_BYTES), 'latin1')
  for (const { hash, mayBeHold } of leaves) {
    if (!mayBeHold) bytes[offset] = NO_HOLD_MARK
    bytes.set(hash, offset + 1)
    offset += SLOT_BYTES
  }
  return bytes
}

/** Writes the leaves of committed entries. `key` is the log's verifier key. */
export function writeLeaves(store: StoreDirectory, log: string, run: LeafRun, key: string): void {
  const { disk } = store
  const path = leafPath(store, log, run.fileStart)
  const skipped = run.start - run.fileStart
  const position = skipped === 0 ? 0 : HEADER_BYTES + skipped * SLOT_BYTES
  const write = (file: number): void => writeAll(disk, file, encode(run, key), position)

  unlessFailing(() => {
    try {
      withFile(disk, path, 'write', write)
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') throw error
      disk.makeDirectory(dirname(path))
      withFile(disk, path, 'create', write)
    }
  })
}

/** Whether the leaf file has just these leaves. The run must begin its chain file. */
export function hasLeaves(store: StoreDirectory, log: string, run: LeafRun, key: string): boolean {
  const wanted = encode(run, key)
  return readLeafFile(store, log, run.fileStart).subarray(0, wanted.length).equals(wanted)
}

/** By index, the unchecked leaves of the chain files that begin from `start` up to `end`. */
export function readLeaves(
  store: StoreDirectory,
  log: string,
  { start, end }: { start: number; end: number },
): Map<number, Leaf> {
  const leaves = new Map<number, Leaf>()
  const fileStarts = namesIn(store, log).map(Number)
  for (const fileStart of fileStarts.filter((each) => each >= start && each < end)) {
    const content = readLeafFile(store, log, fileStart)
    for (let index = fileStart; index < end; index++) {
      const offset = HEADER_BYTES + (index - fileStart) * SLOT_BYTES
      const hash = content.subarray(offset + 1, offset + SLOT_BYTES)
      if (hash.length < HASH_BYTES) break
      const isHole = hash.every((byte) => byte === 0)
      if (!isHole) leaves.set(index, { hash, mayBeHold: content[offset] !== NO_HOLD_MARK })
    }
  }
  return leaves
}

/** The header of the log's newest leaf file, unchecked. It is empty if there is none. */
export function readLeafHeader(store: StoreDirectory, log: string): string {
  const newest = Number(namesIn(store, log).at(-1) ?? 0)
  return readLeafFile(store, log, newest).toString('latin1', 0, HEADER_BYTES)
}

/** Removes the leaf files of pruned entries. Those that are newer than the state stay. */
export function removePrunedLeaves(store: StoreDirectory, log: string, state: LogState): void {
  const size = state.chain.at(-1)?.end ?? 0
  const unpruned = new Set(state.chain.filter((file) => !file.sha256).map((file) => file.name))
  for (const name of namesIn(store, log)) {
    if (unpruned.has(name) || Number(name) >= size) continue
    unlessFailing(() => store.disk.remove(sidePath(store, 'leaves', log, name)))
  }
}

/** Removes the leaf files of the logs that were moved out of the store, or never got into it. */
export function removeStrayLeaves(store: StoreDirectory): void {
  for (const log of namesIn(store)) {
    unlessFailing(() => {
      // A new log moves from the first place to the second, so in this order it cannot be missed.
      const places = [sidePath(store, 'tmp', log), logPath(store, log)]
      const isStray = places.every((path) => store.disk.stat(path) === undefined)
      if (isStray) store.disk.remove(sidePath(store, 'leaves', log))
    })
  }
}
