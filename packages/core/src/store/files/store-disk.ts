// The disk through which a store is reached. For root in another user's store, it keeps that user
// as the owner of everything. So whatever writes to a store must do so through its disk.

import * as fs from 'node:fs'
import { relative, sep } from 'node:path'
import { systemCode } from '../../errors.js'
import { type Disk, nodeDisk, READ_FLAGS } from './disk.js'
import { OpenDirectories, systemPath } from './open-directories.js'
import { createFile, makeDirectory, openFile, remove, type Visit } from './root-operations.js'
import { findOwner, isRoot, type Owner, othersCanWrite } from './store-owner.js'

const READABLE_BY_GROUP = 0o040
const READABLE_BY_OTHERS = 0o004

/** Whether root reads nothing through a link to this file that the owner could not read itself. */
function isOpenTo(owner: Owner, { uid, gid, mode }: fs.Stats, isKey: boolean): boolean {
  if (uid === owner.uid) return true
  // The directories above the file may be closed to the owner, and recovery copies what it reads
  // into the store. The key is never copied, and is often a link to a secret that root manages.
  if (!isKey) return false
  return (mode & (gid === owner.gid ? READABLE_BY_GROUP : READABLE_BY_OTHERS)) !== 0
}

function openToRead(visit: Visit, names: readonly string[], path: string): number {
  const { owner } = visit
  if (owner === undefined) return nodeDisk.open(path, 'read')

  try {
    return openFile(visit, names, READ_FLAGS)
  } catch (error) {
    if (systemCode(error) !== 'ELOOP') throw error

    const file = nodeDisk.open(path, 'read')
    if (isOpenTo(owner, fs.fstatSync(file), names.join(sep) === 'key')) return file
    nodeDisk.close(file)
    throw error
  }
}

function rootDisk(dir: string): Disk {
  /** Is kept if logs/ goes, so that moving it away for a moment turns no precaution off. */
  let owner: Owner | undefined

  /** Asked at each operation, because the store may be made, or privileges given up, meanwhile. */
  function needsCare(): boolean {
    if (!isRoot() || nodeDisk.stat(dir)?.kind !== 'directory') return false

    const stats = fs.statSync(dir)
    const earlier = owner?.isOptional ? undefined : owner
    owner = findOwner(dir, stats) ?? earlier
    return owner !== undefined || othersCanWrite(stats)
  }

  /** The names that lead from the store's directory to the path, or undefined if none do. */
  function namesOf(path: string): string[] | undefined {
    const names = relative(dir, path).split(sep)
    return names[0] === '' || names[0] === '..' ? undefined : names
  }

  function visiting<T>(use: (visit: Visit) => T): T {
    return OpenDirectories.during((directories) =>
      use({ directories, top: directories.openTrusted(dir), owner }),
    )
  }

  /** Runs `careful` if the path is in the store and the store needs care, and else `plain`. */
  function at<T>(path: string, plain: () => T, careful: (visit: Visit, names: string[]) => T): T {
    const names = needsCare() ? namesOf(path) : undefined
    return names === undefined ? plain() : visiting((visit) => careful(visit, names))
  }

  /** Neither a rename nor a link follows the last name of a path. */
  function between(from: string, to: string, move: (from: string, to: string) => void): void {
    if (!needsCare()) {
      move(from, to)
      return
    }

    visiting(({ directories, top }) => {
      const pathOf = (path: string): string => {
        const names = namesOf(path)
        return names === undefined ? path : systemPath(directories.locate(top, names))
      }
      move(pathOf(from), pathOf(to))
    })
  }

  return {
    ...nodeDisk,
    open: (path, mode) =>
      at(
        path,
        () => nodeDisk.open(path, mode),
        (visit, names) => {
          if (mode === 'create') return createFile(visit, names)
          if (mode === 'read') return openToRead(visit, names, path)
          return openFile(visit, names, fs.constants.O_RDWR)
        },
      ),
    makeDirectory: (path) => at(path, () => nodeDisk.makeDirectory(path), makeDirectory),
    remove: (path) => at(path, () => nodeDisk.remove(path), remove),
    rename: (from, to) => between(from, to, nodeDisk.rename),
    link: (from, to) => between(from, to, nodeDisk.link),
  }
}

/** Returns the disk for the store in `dir`. Any disk but the real one is returned as it is. */
export function diskForStore(dir: string, disk: Disk = nodeDisk): Disk {
  return disk === nodeDisk && isRoot() ? rootDisk(dir) : disk
}
