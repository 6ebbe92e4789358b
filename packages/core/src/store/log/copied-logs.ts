// Decides which logs a writer may go on in, so that a copy or a restore does not fork a log.

import { assumedArchivePosition } from '../files/archive-position.js'
import { hasMark, removeMark } from '../files/copy-marks.js'
import { unlessDenied } from '../files/inaccessible.js'
import type { StoreDirectory } from '../files/layout.js'
import { Lock } from '../files/lock.js'

/** Whether the log came here in a copy, and no application has gone on in it since. It only reads. */
export function isCopied(store: StoreDirectory, log: string): boolean {
  // A disputed log has been offered to an archive as this host's own, and is treated as that.
  if (hasMark(store, 'disputed', log)) return false
  return hasMark(store, 'copied', log) || Lock.wasMadeElsewhere(store, log)
}

/** Whether a command may record an access in the log, when any other log would do as well. */
export function mayRecordIn(store: StoreDirectory, log: string): boolean {
  return !isCopied(store, log) && !hasMark(store, 'diverged', log)
}

/** Whether an application may go on in the log. If it does, it must call `adoptLog` first. */
export function mayGoOnIn(store: StoreDirectory, log: string): boolean {
  if (hasMark(store, 'diverged', log)) return false
  // The archive may have more of the log than this copy has, and would refuse what is added here.
  return !isCopied(store, log) || assumedArchivePosition(store, log) === undefined
}

/** Makes a log this store's own, if it came here in a copy. */
export function adoptLog(store: StoreDirectory, log: string): void {
  unlessDenied(store, () => removeMark(store, 'copied', log))
}

/** Whether a shipper has found that the log must take no more evidence. */
export function mustLeave(store: StoreDirectory, log: string): boolean {
  return unlessDenied(store, () => hasMark(store, 'diverged', log)) === true
}
