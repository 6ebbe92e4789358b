// Reads and writes whole files, and makes them durable, with the single operations of a Disk.

import { dirname } from 'node:path'
import { eachRun } from '../../chain/runs.js'
import { systemCode, TracehoundError } from '../../errors.js'
import type { Disk } from './disk.js'

/** The most zeros in one write. */
const ZEROS_BYTES = 1024 * 1024
/** How much longer than its measured size a file may turn out to be, and still be read whole. */
const READ_MARGIN_BYTES = 4096

/** Opens a file, passes its descriptor to `use`, and closes it whatever happens. */
export function withFile<T>(
  disk: Disk,
  path: string,
  mode: 'read' | 'write' | 'create',
  use: (file: number) => T,
): T {
  const file = disk.open(path, mode)
  try {
    return use(file)
  } finally {
    disk.close(file)
  }
}

/** Writes all the bytes, in as many calls as the disk needs. */
export function writeAll(disk: Disk, file: number, bytes: Uint8Array, position: number): void {
  let done = 0
  while (done < bytes.length) {
    const written = disk.write(file, bytes.subarray(done), position + done)
    if (written <= 0) throw new TracehoundError('store_failed', 'the disk accepted no bytes')
    done += written
  }
}

/** Fills `into`, or as much of it as the file has bytes for. Returns the part that was filled. */
export function readInto(disk: Disk, file: number, into: Buffer, position: number): Buffer {
  let done = 0
  while (done < into.length) {
    const read = disk.read(file, into.subarray(done), position + done)
    if (read <= 0) break
    done += read
  }
  return into.subarray(0, done)
}

/** Returns the first `maxBytes` of a file, or undefined if no regular file lies at the path. */
export function readFile(disk: Disk, path: string, maxBytes: number): Buffer | undefined {
  try {
    // A writer may replace the file at any moment. Opening it first fixes the version that is read.
    // The size may still be that of the next version, so the read goes a little past it.
    return withFile(disk, path, 'read', (file) => {
      const info = disk.stat(path)
      if (info?.kind !== 'file') return undefined

      const buffer = Buffer.allocUnsafe(Math.min(maxBytes, info.size + READ_MARGIN_BYTES))
      return readInto(disk, file, buffer, 0)
    })
  } catch (error) {
    const code = systemCode(error)
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined
    throw error
  }
}

/** Returns the sorted names in a directory, or none if there is no such directory. */
export function listIfThere(disk: Disk, directory: string): string[] {
  if (disk.stat(directory)?.kind !== 'directory') return []
  return disk.list(directory).sort()
}

/** Writes a new file in place of any old one, and syncs it. The caller syncs the directory. */
export function createFile(disk: Disk, path: string, bytes: Uint8Array): void {
  disk.remove(path)
  withFile(disk, path, 'create', (file) => {
    writeAll(disk, file, bytes, 0)
    disk.sync(file)
  })
}

/**
 * Replaces a file atomically: a reader, and a restart after a power loss, sees the old content or
 * the new. `temporary` is a path on the same file system, where the new content is written first.
 */
export function replaceFile(disk: Disk, path: string, temporary: string, bytes: Uint8Array): void {
  createFile(disk, temporary, bytes)
  disk.rename(temporary, path)
  disk.syncDirectory(dirname(path))
}

/** Overwrites runs of bytes with zeros, and syncs the file. It never lengthens or makes a file. */
export function zeroRanges(disk: Disk, path: string, ranges: number[]): void {
  const size = disk.stat(path)?.size
  if (size === undefined) return

  const zeros = Buffer.alloc(Math.min(size, ZEROS_BYTES))
  withFile(disk, path, 'write', (file) => {
    for (const [start, length] of eachRun(ranges)) {
      const end = Math.min(start + length, size)
      for (let position = start; position < end; position += zeros.length) {
        writeAll(disk, file, zeros.subarray(0, end - position), position)
      }
    }
    disk.sync(file)
  })
}
