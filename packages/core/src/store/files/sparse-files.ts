// Gives back the space of a vault file that remains only for a hold. Its records must keep their
// positions, so it is replaced by a sparse file: one whose blocks of zeros take no space.

import { dirname } from 'node:path'
import type { Runs } from '../../chain/entry.js'
import { eachRun, extendRuns } from '../../chain/runs.js'
import { systemCode } from '../../errors.js'
import type { Disk } from './disk.js'
import { readInto, withFile, writeAll } from './files.js'
import { isInaccessible } from './inaccessible.js'
import type { Lock } from './lock.js'

/** One block of most file systems. */
const BLOCK_BYTES = 4096
const CHUNK_BYTES = 256 * BLOCK_BYTES
const ZERO_BLOCK = Buffer.alloc(BLOCK_BYTES)

/** Passes each block of the file to `use`, with its position. The last one may be short. */
function eachBlock(disk: Disk, path: string, use: (block: Buffer, position: number) => void): void {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES)
  withFile(disk, path, 'read', (file) => {
    for (let start = 0; ; start += CHUNK_BYTES) {
      const chunk = readInto(disk, file, buffer, start)
      for (let at = 0; at < chunk.length; at += BLOCK_BYTES) {
        use(chunk.subarray(at, at + BLOCK_BYTES), start + at)
      }
      if (chunk.length < CHUNK_BYTES) return
    }
  })
}

function isZero(block: Buffer): boolean {
  return block.equals(ZERO_BLOCK.subarray(0, block.length))
}

/**
 * The blocks of the file that have only zeros. An erasure leaves them out, because writing to a
 * hole needs space. None is known in a file that is missing or cannot be read.
 */
export function findZeroBlocks(disk: Disk, path: string): Runs {
  const zeros: Runs = []
  try {
    eachBlock(disk, path, (block, position) => {
      if (isZero(block)) extendRuns(zeros, position, block.length)
    })
  } catch (error) {
    if (systemCode(error) !== 'ENOENT' && !isInaccessible(error)) throw error
  }
  return zeros
}

function copyWithHoles(disk: Disk, path: string, temporary: string): void {
  const size = disk.stat(path)?.size ?? 0
  withFile(disk, temporary, 'create', (copy) => {
    eachBlock(disk, path, (block, position) => {
      // The last block gives the copy its length.
      const isLast = position + block.length >= size
      if (isLast || !isZero(block)) writeAll(disk, copy, block, position)
    })
    disk.sync(copy)
  })
}

/**
 * Replaces the file by a sparse one with the same content, so a reader or a crash may see either.
 * If the copy cannot be made at `temporary`, as on a disk with no room for it, the file stays.
 */
export function makeSparse(disk: Disk, path: string, temporary: string, lock: Lock): void {
  const zeros = [...eachRun(findZeroBlocks(disk, path))]
  if (!zeros.some(([, length]) => length >= BLOCK_BYTES)) return

  try {
    copyWithHoles(disk, path, temporary)
    // A writer that has lost its lock would bring back what its successor has erased.
    lock.assertCurrent()
    disk.rename(temporary, path)
  } catch (error) {
    disk.remove(temporary)
    if (systemCode(error) === undefined) throw error
    return
  }
  // Otherwise a power loss could bring back the old file, after an erasure in the new one.
  disk.syncDirectory(dirname(path))
}
