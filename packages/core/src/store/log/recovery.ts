// Sets aside what lies past a checkpoint. Those bytes are never signed; their length and hash are.

import { createHash } from 'node:crypto'
import { join } from 'node:path'
import type { Fragment } from '../../chain/entry.js'
import { fileName } from '../../chain/state.js'
import { listIfThere, readInto, withFile, writeAll } from '../files/files.js'
import { logPath, type StoreDirectory, sidePath } from '../files/layout.js'
import type { CommittedState } from '../read/committed-state.js'
import { inventoryOf, type Tail } from '../read/file-inventory.js'

const MAX_ASIDE_FILES = 64
const MAX_ASIDE_BYTES = 256 * 1024 * 1024
const CHUNK_BYTES = 1 << 20
/** A fragment's name holds the log's size when it was found, so that a crash here cannot lose its record. */
const FRAGMENT_NAME = /^(\d{16})\.(chain|vault)\.([\d-]+)\.(\d+)\.(\d+)\.([0-9a-f]{64})$/

function eachChunk(
  store: StoreDirectory,
  path: string,
  tail: Tail,
  use: (chunk: Buffer, position: number) => void,
): void {
  const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, tail.length))
  withFile(store.disk, path, 'read', (file) => {
    for (let at = 0; at < tail.length; at += buffer.length)
      use(readInto(store.disk, file, buffer, tail.offset + at), at)
  })
}

function keepCopy(store: StoreDirectory, source: string, tail: Tail, target: string): boolean {
  const { disk } = store
  const partial = `${target}.partial`
  try {
    disk.makeDirectory(join(target, '..'))
    disk.remove(partial)
    withFile(disk, partial, 'create', (file) => {
      eachChunk(store, source, tail, (chunk, position) => writeAll(disk, file, chunk, position))
      disk.sync(file)
    })
    disk.rename(partial, target)
    disk.syncDirectory(join(target, '..'))
    return true
  } catch {
    // A full disk must not block recovery. The entry then says that the fragment was not kept.
    disk.remove(partial)
    return false
  }
}

/**
 * Cuts the log back to its checkpoint, and returns the fragments that no entry records yet.
 * `unkept` collects those with no copy, and outlives a failed attempt.
 */
export function setTailsAside(
  store: StoreDirectory,
  head: CommittedState,
  unkept: Fragment[],
): Fragment[] {
  const { disk } = store
  const aside = sidePath(store, 'aside', head.log)
  const stamp = fileName(head.checkpoint.size)
  const unrecorded = (): string[] =>
    listIfThere(disk, aside).filter((name) => FRAGMENT_NAME.exec(name)?.[1] === stamp)
  for (const tail of inventoryOf(store, head).tails) {
    const path = logPath(store, head.log, tail.file)
    const hash = createHash('sha256')
    eachChunk(store, path, tail, (chunk) => hash.update(chunk))
    const sha256 = hash.digest('hex')
    const name = [stamp, tail.file.replace('/', '.'), tail.offset, tail.length, sha256].join('.')
    const kept =
      tail.length === 0 ||
      (unrecorded().length < MAX_ASIDE_FILES && keepCopy(store, path, tail, join(aside, name)))
    if (!kept && unkept.length < MAX_ASIDE_FILES) unkept.push({ ...tail, sha256, kept })
    if (tail.offset === 0) disk.remove(path)
    else {
      withFile(disk, path, 'write', (file) => {
        disk.truncate(file, tail.offset)
        disk.sync(file)
      })
    }
  }
  // An earlier writer may have failed between a change and its sync.
  for (const folder of ['chain', 'vault', '']) {
    disk.makeDirectory(logPath(store, head.log, folder))
    disk.syncDirectory(logPath(store, head.log, folder))
  }
  disk.syncDirectory(join(store.dir, 'logs'))
  trimAside(store, aside, stamp)
  const kept = unrecorded().map((name): Fragment => {
    const [, , folder, file, offset, length, sha256] = FRAGMENT_NAME.exec(name) as string[]
    return {
      file: `${folder}/${file}`,
      offset: Number(offset),
      length: Number(length),
      sha256: sha256 as string,
      kept: true,
    }
  })
  return [...kept, ...unkept]
}

function trimAside(store: StoreDirectory, aside: string, stamp: string): void {
  let bytes = 0
  for (const [position, name] of listIfThere(store.disk, aside).reverse().entries()) {
    bytes += store.disk.stat(join(aside, name))?.size ?? 0
    const overCap = position >= MAX_ASIDE_FILES || bytes > MAX_ASIDE_BYTES
    if (name.endsWith('.partial') || (overCap && !name.startsWith(stamp)))
      store.disk.remove(join(aside, name))
  }
}

/** Fragments can hold anybody's data and cannot be searched, so every erasure removes them all. */
export function removeFragments(store: StoreDirectory, log: string): void {
  if (store.disk.stat(sidePath(store, 'aside', log)) === undefined) return
  store.disk.remove(sidePath(store, 'aside', log))
  store.disk.syncDirectory(sidePath(store, 'aside'))
}
