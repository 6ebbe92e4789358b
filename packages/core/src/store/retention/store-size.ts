// Measures a store by the lengths of its files, without reading any of them.

import { join } from 'node:path'
import { systemCode } from '../../errors.js'
import type { Disk } from '../files/disk.js'
import { isInaccessible } from '../files/inaccessible.js'
import { listLogs, logPath, type StoreDirectory, sidePath } from '../files/layout.js'

/** No file of a store lies deeper. The limit also ends a loop of symbolic links. */
const MAX_DEPTH = 6

/** The lengths of files, by their path within some directory. */
export type FileSizes = Map<string, number>

/** The files that belong to one log. */
export interface LogSize {
  /** What lies in the log's own directory. */
  files: FileSizes
  /** What recovery has set aside. */
  fragments: FileSizes
}

/** A store's files at one moment, as far as this user can see them. */
export interface StoreSize {
  bytes: number
  fileCount: number
  /** By the log's id. */
  logs: Map<string, LogSize>
}

/** The sum of the files' lengths. */
export function totalBytes(sizes: FileSizes): number {
  let total = 0
  for (const bytes of sizes.values()) total += bytes
  return total
}

/** Passes over a path that a writer has just removed, or that this user cannot look into. */
function unlessUnmeasurable<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (systemCode(error) === 'ENOENT' || isInaccessible(error)) return undefined
    throw error
  }
}

/** Measures the files under `root`, but for those in the directories that `skipped` has. */
function measureTree(disk: Disk, root: string, skipped?: ReadonlySet<string>): FileSizes {
  const sizes: FileSizes = new Map()

  function visit(name: string, depth: number): void {
    const path = join(root, name)
    if (skipped?.has(path)) return

    const info = unlessUnmeasurable(() => disk.stat(path))
    if (info?.kind === 'file') sizes.set(name, info.size)
    if (info?.kind !== 'directory' || depth === MAX_DEPTH) return

    const children = unlessUnmeasurable(() => disk.list(path)) ?? []
    for (const child of children.sort()) visit(name === '' ? child : `${name}/${child}`, depth + 1)
  }

  visit('', 0)
  return sizes
}

/** Measures everything in the store's directory. Writers may change it meanwhile. */
export function measureStore(store: StoreDirectory): StoreSize {
  const size: StoreSize = { bytes: 0, fileCount: 0, logs: new Map() }
  const measured = new Set<string>()

  function add(root: string, skipped?: ReadonlySet<string>): FileSizes {
    const sizes = measureTree(store.disk, root, skipped)
    measured.add(root)
    size.bytes += totalBytes(sizes)
    size.fileCount += sizes.size
    return sizes
  }

  for (const log of listLogs(store)) {
    const files = add(logPath(store, log))
    const fragments = add(sidePath(store, 'aside', log))
    size.logs.set(log, { files, fragments })
  }
  add(store.dir, measured)
  return size
}
