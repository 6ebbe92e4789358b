// Finds the snapshot files of all the instances that share a path.

import { basename, dirname, join } from 'node:path'
import { nodeDisk } from '../store/files/disk.js'
import { listIfThere, readFile } from '../store/files/files.js'
import { MAX_SNAPSHOT_BYTES } from './snapshot.js'

/** The first instance writes to the path itself, and the others to `path.1`, `path.2` and so on. */
const SLOT_SUFFIX = /\.\d+$/

/** The files are not checked yet: pass each one's bytes to `checkSnapshot`. */
export function* readSnapshotFiles(path: string): Generator<{ name: string; bytes: Buffer }> {
  const firstName = basename(path)
  for (const name of listIfThere(nodeDisk, dirname(path))) {
    if (name !== firstName && name.replace(SLOT_SUFFIX, '') !== firstName) continue
    const bytes = readFile(nodeDisk, join(dirname(path), name), MAX_SNAPSHOT_BYTES)
    if (bytes !== undefined) yield { name, bytes }
  }
}
