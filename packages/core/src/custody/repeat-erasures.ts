// Blanks erased records that are on the disk again, as after a vault file was put back from a backup.

import type { Runs } from '../chain/entry.js'
import { eachRun } from '../chain/runs.js'
import { vaultPath } from '../chain/state.js'
import type { Disk } from '../store/files/disk.js'
import { zeroRanges } from '../store/files/files.js'
import { logPath, type StoreDirectory } from '../store/files/layout.js'
import { readStoredBytes } from '../store/read/bad-sectors.js'
import type { StoredLog } from './reading.js'
import { isBlank } from './record-checks.js'

const CHUNK_BYTES = 1024 * 1024

function areBlank(disk: Disk, path: string, ranges: Runs): boolean {
  const size = disk.stat(path)?.size ?? 0
  for (const [start, length] of eachRun(ranges)) {
    const end = Math.min(start + length, size)
    for (let at = start; at < end; at += CHUNK_BYTES) {
      if (!isBlank(readStoredBytes(disk, path, at, Math.min(CHUNK_BYTES, end - at)))) return false
    }
  }
  return true
}

/** Returns whether there were any. It needs no lock, since no writer uses those bytes again. */
export function repeatErasures(store: StoreDirectory, log: StoredLog): boolean {
  let foundAny = false
  for (const { file, ranges } of [...log.erasedRanges(), ...log.purgedRanges()]) {
    const path = logPath(store, log.id, vaultPath(file))
    if (areBlank(store.disk, path, ranges)) continue
    zeroRanges(store.disk, path, ranges)
    foundAny = true
  }
  return foundAny
}
