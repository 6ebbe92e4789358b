// Reads past the sectors that a disk can no longer read, so that each costs only its own bytes.

import type { Runs } from '../../chain/entry.js'
import { eachRun } from '../../chain/runs.js'
import { systemCode } from '../../errors.js'
import type { Disk } from '../files/disk.js'
import { readInto, withFile } from '../files/files.js'

const SECTOR_BYTES = 4096
const BLANK_CHUNK = Buffer.alloc(32 * SECTOR_BYTES)

function tryRead(disk: Disk, file: number, into: Buffer, position: number): Buffer | undefined {
  try {
    return readInto(disk, file, into, position)
  } catch (error) {
    if (systemCode(error) === 'EIO') return undefined
    throw error
  }
}

/** As `readInto`, with zeros for each sector that fails twice. The caller's hashes expose those. */
export function readPastBadSectors(
  disk: Disk,
  file: number,
  into: Buffer,
  position: number,
): Buffer {
  const whole = tryRead(disk, file, into, position)
  if (whole) return whole

  let done = 0
  while (done < into.length) {
    const sector = into.subarray(done, done + SECTOR_BYTES - ((position + done) % SECTOR_BYTES))
    const read = tryRead(disk, file, sector, position + done) ?? sector.fill(0)
    done += read.length
    if (read.length < sector.length) break
  }
  return into.subarray(0, done)
}

/** As much of `length` bytes from `position` on as a file has. A missing file has none. */
export function readStoredBytes(
  disk: Disk,
  path: string,
  position: number,
  length: number,
): Buffer {
  try {
    if (disk.stat(path)?.kind !== 'file') return Buffer.alloc(0)
    return withFile(disk, path, 'read', (file) =>
      readPastBadSectors(disk, file, Buffer.allocUnsafe(length), position),
    )
  } catch (error) {
    // A running writer may have deleted the file between the two calls.
    if (systemCode(error) === 'ENOENT') return Buffer.alloc(0)
    throw error
  }
}

/** Whether a file has only zeros in these ranges, as far as it has them at all. */
export function areBlank(disk: Disk, path: string, ranges: Runs): boolean {
  const size = disk.stat(path)?.size ?? 0
  for (const [start, length] of eachRun(ranges)) {
    const end = Math.min(start + length, size)
    for (let at = start; at < end; at += BLANK_CHUNK.length) {
      const chunk = readStoredBytes(disk, path, at, Math.min(BLANK_CHUNK.length, end - at))
      if (!chunk.equals(BLANK_CHUNK.subarray(0, chunk.length))) return false
    }
  }
  return true
}
