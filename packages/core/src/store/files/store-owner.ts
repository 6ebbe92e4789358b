// Tells whose store a directory is, and gives that user what root has made in it.

import * as fs from 'node:fs'
import { join } from 'node:path'
import { systemCode, TracehoundError } from '../../errors.js'

const ROOT_UID = 0
const WRITABLE_BY_GROUP_OR_OTHERS = 0o022

/** The user and the group that new files are to have. */
export interface Owner {
  uid: number
  gid: number
  /** Set if nobody stores there yet and others may, so that root may keep what it cannot give. */
  isOptional?: boolean
}

/** Whether this process now runs as root. It never does on Windows. */
export function isRoot(): boolean {
  return process.geteuid?.() === ROOT_UID
}

/** Whether someone other than root can put a name into this directory. */
export function othersCanWrite({ uid, mode }: fs.Stats): boolean {
  return uid !== ROOT_UID || (mode & WRITABLE_BY_GROUP_OR_OTHERS) !== 0
}

/**
 * Returns undefined if the store is root's. `directory` describes `dir`. The owner is that of
 * logs/, because the directory itself may be a volume that root has made for anyone to write to.
 * Before there is a store, it is that of the directory.
 */
export function findOwner(dir: string, directory: fs.Stats): Owner | undefined {
  const logs = fs.lstatSync(join(dir, 'logs'), { throwIfNoEntry: false })
  const { uid, gid } = logs ?? directory
  if (uid === ROOT_UID) return undefined

  const isShared = (directory.mode & WRITABLE_BY_GROUP_OR_OTHERS) !== 0
  return { uid, gid, isOptional: logs === undefined && isShared }
}

/**
 * Gives an open file or directory to the owner. Pass only what this process has just made: any
 * other file of root's may have been moved into the store in order to be given away.
 */
export function giveTo(owner: Owner, file: number, path: string): void {
  try {
    fs.fchownSync(file, owner.uid, owner.gid)
  } catch (error) {
    // Some mounts refuse every change of owner, and give each new file the right one themselves.
    if (owner.isOptional || fs.fstatSync(file).uid === owner.uid) return

    throw new TracehoundError(
      'store_failed',
      `${path} was not written, because root cannot give it to its owner, user ${owner.uid} ` +
        `(${systemCode(error)}); run as that user, for example with "sudo -u '#${owner.uid}'"`,
      { cause: error },
    )
  }
}
