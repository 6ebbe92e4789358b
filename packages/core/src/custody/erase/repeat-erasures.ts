// Blanks erased records that are on the disk again, as after a vault file was put back from a backup.

import { vaultPath } from '../../chain/state.js'
import { zeroRanges } from '../../store/files/files.js'
import { logPath, type StoreDirectory } from '../../store/files/layout.js'
import { areBlank } from '../../store/read/bad-sectors.js'
import type { StoredLog } from '../reading.js'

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
