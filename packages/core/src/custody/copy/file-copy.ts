// Copies files from the disk of a store to that of its backup.

import { dirname, join } from 'node:path'
import { systemCode } from '../../errors.js'
import type { Disk } from '../../store/files/disk.js'
import { listIfThere, readInto, withFile, writeAll } from '../../store/files/files.js'
import type { StoreDirectory } from '../../store/files/layout.js'

const CHUNK_BYTES = 1024 * 1024
/** No folder of a store lies deeper. The limit ends a walk through a loop of symbolic links. */
const MAX_DEPTH = 4

/** The disk that is read, and the disk that is written. */
export interface Disks {
  source: Disk
  target: Disk
}

/** Bytes of an open file, and the path of the copy that gets them at the same positions. */
export interface Span {
  source: number
  target: string
  start: number
  /** The copy stops sooner if the source does. */
  end: number
}

/** The disks for a copy from one store to another. */
export function disksOf(source: StoreDirectory, target: StoreDirectory): Disks {
  return { source: source.disk, target: target.disk }
}

/** Opens a regular file for reading. Returns undefined if there is none at the path. */
export function openIfThere(disk: Disk, path: string): number | undefined {
  if (disk.stat(path)?.kind !== 'file') return undefined
  try {
    return disk.open(path, 'read')
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined
    throw error
  }
}

/** Makes the target if it is not there. It syncs nothing. */
export function copySpan(disks: Disks, { source, target, start, end }: Span): void {
  const disk = disks.target
  const isNew = disk.stat(target) === undefined
  if (isNew) disk.makeDirectory(dirname(target))

  const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - start))
  withFile(disk, target, isNew ? 'create' : 'write', (file) => {
    let position = start
    while (position < end) {
      const chunk = readInto(disks.source, source, buffer.subarray(0, end - position), position)
      if (chunk.length === 0) return
      writeAll(disk, file, chunk, position)
      position += chunk.length
    }
  })
}

/** Copies a file or a whole tree, and passes over whatever is missing or goes meanwhile. */
export function copyTree(disks: Disks, from: string, to: string, depth = 0): void {
  const disk = disks.source
  if (disk.stat(from)?.kind === 'directory' && depth < MAX_DEPTH) {
    disks.target.makeDirectory(to)
    for (const name of listIfThere(disk, from)) {
      copyTree(disks, join(from, name), join(to, name), depth + 1)
    }
    return
  }

  const source = openIfThere(disk, from)
  if (source === undefined) return
  try {
    copySpan(disks, { source, target: to, start: 0, end: Number.POSITIVE_INFINITY })
  } finally {
    disk.close(source)
  }
}

/** Makes a file or a whole tree durable, and returns the number of bytes in its files. */
export function syncTree(disk: Disk, path: string): number {
  const info = disk.stat(path)
  if (info?.kind !== 'directory') {
    withFile(disk, path, 'write', (file) => disk.sync(file))
    return info?.size ?? 0
  }

  let bytes = 0
  for (const name of disk.list(path)) bytes += syncTree(disk, join(path, name))
  disk.syncDirectory(path)
  return bytes
}
