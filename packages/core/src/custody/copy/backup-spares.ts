// Copies the spare run files, which count the flagged requests of runs that could open no log.
//
// Counts move one way: from a spare to a log's run file, by a rename, and from there to the chain.
// A spare that still has its name after the run files and the logs were copied therefore has counts
// that neither of those has. Counts that move during the backup can be missed, and never doubled.

import { listIfThere } from '../../store/files/files.js'
import { type StoreDirectory, sidePath } from '../../store/files/layout.js'
import { copyTree, disksOf } from './file-copy.js'

/** Call this after the run files and the logs have been copied. */
export function backUpSpares(source: StoreDirectory, target: StoreDirectory): void {
  // The original ships these counts once it has recorded them. A restore would record them in a
  // new log and ship that too, so the archive would have them twice.
  if (target.disk.stat(sidePath(target, 'shipped')) !== undefined) return

  for (const name of listIfThere(source.disk, sidePath(source, 'spare-runs'))) {
    const from = sidePath(source, 'spare-runs', name)
    const to = sidePath(target, 'spare-runs', name)
    const ino = source.disk.stat(from)?.ino
    copyTree(disksOf(source, target), from, to)
    if (source.disk.stat(from)?.ino !== ino) target.disk.remove(to)
  }
}
