// Whole and durable file operations, built on a Disk.

import { dirname } from 'node:path'
import { eachRun } from '../../chain/runs.js'
import { systemCode, TracehoundError } from '../../errors.js'
import type { Disk } from './disk.js'

const ZEROS_BYTES = 1 << 20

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

export function writeAll(disk: Disk, file: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; ) {
    const written = disk.write(file, bytes.subarray(done), position + done)
    if (written <= 0) throw new TracehoundError('store_failed', 'the disk accepted no bytes')
    done += written
  }
}

/** Fills `into`, or as much of it as the file has. */
export function readInto(disk: Disk, file: number, into: Buffer, position: number): Buffer {
  let done = 0
  for (let read = 1; read > 0 && done < into.length; done += read)
    read = disk.read(file, into.subarray(done), position + done)
  return into.subarray(0, done)
}

/** The first `maxBytes` of a file, or undefined if there is no file. */
export function readFile(disk: Disk, path: string, maxBytes: number): Buffer | undefined {
  try {
    // Opened before it is measured, and read past the measure, since it may be replaced in between.
    return withFile(disk, path, 'read', (file) => {
      const info = disk.stat(path)
      if (info?.kind !== 'file') return undefined
      return readInto(disk, file, Buffer.allocUnsafe(Math.min(maxBytes, info.size + 4096)), 0)
    })
  } catch (error) {
    if (systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR') return undefined
    throw error
  }
}

export function listIfThere(disk: Disk, directory: string): string[] {
  return disk.stat(directory)?.kind === 'directory' ? disk.list(directory).sort() : []
}

/** Writes a new file and syncs its content. The caller syncs the directory. */
export function createFile(disk: Disk, path: string, bytes: Uint8Array): void {
  disk.remove(path)
  withFile(disk, path, 'create', (file) => {
    writeAll(disk, file, bytes, 0)
    disk.sync(file)
  })
}

/** A reader, and a restart after power loss, sees the old content or the new. */
export function replaceFile(disk: Disk, path: string, temporary: string, bytes: Uint8Array): void {
  createFile(disk, temporary, bytes)
  disk.rename(temporary, path)
  disk.syncDirectory(dirname(path))
}

export function zeroRanges(disk: Disk, path: string, ranges: number[]): void {
  const size = disk.stat(path)?.size
  if (size === undefined) return
  const zeros = Buffer.alloc(Math.min(size, ZEROS_BYTES))
  withFile(disk, path, 'write', (file) => {
    for (const [start, length] of eachRun(ranges)) {
      const end = Math.min(start + length, size)
      for (let at = start; at < end; at += zeros.length)
        writeAll(disk, file, zeros.subarray(0, end - at), at)
    }
    disk.sync(file)
  })
}
