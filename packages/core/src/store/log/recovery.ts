// Sets aside the bytes that a crash or a failed commit left past a log's checkpoint.
//
// Anyone could have put those bytes there, so they are never signed. Each tail is copied to
// aside/<log>/ as a fragment and then cut off, and a `recover` entry records its length and hash.

import { createHash } from 'node:crypto'
import { dirname, join } from 'node:path'
import type { Fragment } from '../../chain/entry.js'
import { fileName } from '../../chain/state.js'
import type { Disk } from '../files/disk.js'
import { listIfThere, readInto, withFile, writeAll } from '../files/files.js'
import { unlessDenied } from '../files/inaccessible.js'
import { logPath, type StoreDirectory, sidePath } from '../files/layout.js'
import type { CommittedState } from '../read/committed-state.js'
import type { Tail } from '../read/file-inventory.js'

const MAX_ASIDE_FILES = 64
const MAX_ASIDE_BYTES = 256 * 1024 * 1024
const CHUNK_BYTES = 1024 * 1024
/** The ending of a copy that is still being written. */
const PARTIAL_SUFFIX = '.partial'

/**
 * A fragment's name is `<log size>.<folder>.<file>.<offset>.<length>.<sha256>`. It has all that the
 * `recover` entry needs, so a crash before that entry is committed cannot lose the record. As long
 * as the log still has the size in the name, no entry records the fragment.
 */
const FRAGMENT_NAME = /^(\d{16})\.(chain|vault)\.([\d-]+)\.(\d+)\.(\d+)\.([0-9a-f]{64})$/

/** The folder with one log's fragments. */
interface AsideFolder {
  disk: Disk
  path: string
  /** The log's committed size, as it starts the name of a fragment that is found at that size. */
  sizePrefix: string
}

function fragmentName(aside: AsideFolder, tail: Tail, sha256: string): string {
  const file = tail.file.replace('/', '.')
  return [aside.sizePrefix, file, tail.offset, tail.length, sha256].join('.')
}

/** The fragments in the folder that no entry records yet. */
function unrecordedFragments(aside: AsideFolder): Fragment[] {
  const fragments: Fragment[] = []
  for (const name of listIfThere(aside.disk, aside.path)) {
    const [, logSize, folder, file, offset, length, sha256] = FRAGMENT_NAME.exec(name) ?? []
    if (logSize !== aside.sizePrefix) continue

    fragments.push({
      file: `${folder}/${file}`,
      offset: Number(offset),
      length: Number(length),
      sha256: sha256 as string,
      kept: true,
    })
  }
  return fragments
}

/** Passes the tail to `use` in chunks, each with its position within the tail. */
function eachChunk(
  disk: Disk,
  path: string,
  tail: Tail,
  use: (chunk: Buffer, position: number) => void,
): void {
  const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, tail.length))
  withFile(disk, path, 'read', (file) => {
    for (let position = 0; position < tail.length; position += buffer.length) {
      use(readInto(disk, file, buffer, tail.offset + position), position)
    }
  })
}

function hashTail(disk: Disk, path: string, tail: Tail): string {
  const hash = createHash('sha256')
  eachChunk(disk, path, tail, (chunk) => hash.update(chunk))
  return hash.digest('hex')
}

/** Copies the tail of the file `source` into the folder. Returns false if its bytes are lost. */
function keepCopy(aside: AsideFolder, source: string, tail: Tail, sha256: string): boolean {
  if (tail.length === 0) return true
  if (unrecordedFragments(aside).length >= MAX_ASIDE_FILES) return false

  const { disk } = aside
  const target = join(aside.path, fragmentName(aside, tail, sha256))
  const partial = target + PARTIAL_SUFFIX
  try {
    disk.makeDirectory(dirname(target))
    disk.remove(partial)
    withFile(disk, partial, 'create', (file) => {
      eachChunk(disk, source, tail, (chunk, position) => writeAll(disk, file, chunk, position))
      disk.sync(file)
    })
    disk.rename(partial, target)
    disk.syncDirectory(dirname(target))
    return true
  } catch {
    // A full disk must not block recovery. The entry then says that the fragment was not kept.
    disk.remove(partial)
    return false
  }
}

function cutOff(disk: Disk, path: string, tail: Tail): void {
  if (tail.offset === 0) {
    disk.remove(path)
    return
  }

  withFile(disk, path, 'write', (file) => {
    disk.truncate(file, tail.offset)
    disk.sync(file)
  })
}

/** Needed even if there was no tail: an earlier writer may have failed before it could sync. */
function syncLogDirectories(store: StoreDirectory, log: string): void {
  const directories = [
    logPath(store, log, 'chain'),
    logPath(store, log, 'vault'),
    logPath(store, log),
  ]
  for (const directory of directories) {
    store.disk.makeDirectory(directory)
    store.disk.syncDirectory(directory)
  }
  store.disk.syncDirectory(join(store.dir, 'logs'))
}

/**
 * Removes unfinished copies. Beyond the caps, it also removes the oldest fragments, but only those
 * that an entry already records.
 */
function trimFragments({ disk, path, sizePrefix }: AsideFolder): void {
  const newestFirst = listIfThere(disk, path).reverse()
  let files = 0
  let bytes = 0
  for (const name of newestFirst) {
    files++
    bytes += disk.stat(join(path, name))?.size ?? 0

    const isOverCap = files > MAX_ASIDE_FILES || bytes > MAX_ASIDE_BYTES
    const isRecorded = !name.startsWith(sizePrefix)
    const isUnfinished = name.endsWith(PARTIAL_SUFFIX)
    if (isUnfinished || (isOverCap && isRecorded)) disk.remove(join(path, name))
  }
}

/**
 * Cuts the log back to its checkpoint, and returns the fragments that no entry records yet.
 * Fragments of which no copy could be kept are added to `unkept`, so that the caller still has them
 * if this attempt fails.
 */
export function setTailsAside(
  store: StoreDirectory,
  committed: CommittedState,
  tails: readonly Tail[],
  unkept: Fragment[],
): Fragment[] {
  const { disk } = store
  const { log } = committed
  const aside: AsideFolder = {
    disk,
    path: sidePath(store, 'aside', log),
    sizePrefix: fileName(committed.checkpoint.size),
  }

  // Without a folder that this user may open, the tails are recorded and no copy is kept.
  const hasFolder = unlessDenied(store, () => listIfThere(disk, aside.path)) !== undefined

  for (const tail of tails) {
    const path = logPath(store, log, tail.file)
    const sha256 = hashTail(disk, path, tail)
    const kept = hasFolder && keepCopy(aside, path, tail, sha256)
    if (!kept && unkept.length < MAX_ASIDE_FILES) unkept.push({ ...tail, sha256, kept })
    cutOff(disk, path, tail)
  }

  syncLogDirectories(store, log)
  if (!hasFolder) return [...unkept]

  trimFragments(aside)
  return [...unrecordedFragments(aside), ...unkept]
}

/** Whether anything of the log has been set aside. */
export function hasFragments(store: StoreDirectory, log: string): boolean {
  return listIfThere(store.disk, sidePath(store, 'aside', log)).length > 0
}

/** Fragments can have anybody's data and cannot be searched, so every erasure removes them all. */
export function removeFragments(store: StoreDirectory, log: string): void {
  const path = sidePath(store, 'aside', log)
  if (store.disk.stat(path) === undefined) return

  store.disk.remove(path)
  store.disk.syncDirectory(sidePath(store, 'aside'))
}
