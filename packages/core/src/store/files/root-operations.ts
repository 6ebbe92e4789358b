// Root's file operations in a store that another user can change. What root makes there is the
// owner's by the time that it has its name, and no link leads root to a file elsewhere.

import { randomBytes } from 'node:crypto'
import * as fs from 'node:fs'
import { systemCode, TracehoundError } from '../../errors.js'
import { DIRECTORY_MODE, FILE_MODE } from './disk.js'
import {
  describe,
  type Location,
  linkRefusal,
  OpenDirectories,
  type OpenDirectory,
  openAt,
  shownPath,
  systemPath,
} from './open-directories.js'
import { giveTo, type Owner, othersCanWrite } from './store-owner.js'

/** The side folder in which things are made, before they are moved into place. */
const TEMPORARY_FOLDER = 'tmp'
const TEMPORARY_NAME_BYTES = 8
/** What a file system without hard links answers, or one that is mounted inside the store. */
const NO_LINK_CODES = ['EXDEV', 'EPERM', 'ENOTSUP', 'ENOSYS']

/** Root's way into a store, for one operation. */
export interface Visit {
  directories: OpenDirectories
  /** The store's directory. */
  top: OpenDirectory
  /** Undefined if the store is root's, but lies where others can write. */
  owner: Owner | undefined
}

/** Whether the file may really be one from elsewhere, which has been given a name in the store. */
function mayBeHardLinked(owner: Owner | undefined, location: Location, file: number): boolean {
  const opened = fs.fstatSync(file)
  // The owner gains nothing by a link to a file of its own, and backups are made of such links.
  if (opened.uid === owner?.uid || !othersCanWrite(location.directory.stats)) return false
  if (!opened.isFile()) return false

  // If the name has gone since it was opened, any name that the file still has is another one.
  const named = describe(location)
  if (named?.ino === opened.ino) return named.nlink > 1
  return fs.fstatSync(file).nlink > 0
}

/** Opens a file that exists. `names` lead to it from the store's directory. */
export function openFile(visit: Visit, names: readonly string[], flags: number): number {
  const location = visit.directories.locate(visit.top, names)
  const file = openAt(location, flags)
  try {
    if (mayBeHardLinked(visit.owner, location, file)) throw linkRefusal(shownPath(location), 'hard')
    return file
  } catch (error) {
    fs.closeSync(file)
    throw error
  }
}

/** Makes a file and gives it to the owner, or leaves nothing. Errors call it `path`. */
export function createAt(location: Location, owner: Owner | undefined, path: string): number {
  // An exclusive create never follows a link.
  const file = fs.openSync(systemPath(location), 'wx', FILE_MODE)
  try {
    if (owner) giveTo(owner, file, path)
    return file
  } catch (error) {
    fs.closeSync(file)
    fs.unlinkSync(systemPath(location))
    throw error
  }
}

/** Makes a directory and gives it to the owner, or leaves nothing. Errors call it `path`. */
function makeDirectoryAt(visit: Visit, location: Location, path: string): void {
  try {
    fs.mkdirSync(systemPath(location), DIRECTORY_MODE)
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return
    throw error
  }
  if (visit.owner === undefined) return

  const directory = visit.directories.open(location)
  // Another directory of root's may have been swapped in, and must not be given away.
  if (fs.readdirSync(systemPath({ directory, name: '.' })).length > 0) {
    throw new TracehoundError('store_failed', `${path} was changed while it was being made`)
  }
  try {
    giveTo(visit.owner, directory.descriptor, path)
  } catch (error) {
    fs.rmdirSync(systemPath(location))
    throw error
  }
}

/** An unused name in tmp/. If root is killed, what it leaves there stops nobody. */
function newTemporary(visit: Visit): Location {
  const folder = { directory: visit.top, name: TEMPORARY_FOLDER }
  makeDirectoryAt(visit, folder, shownPath(folder))
  const name = randomBytes(TEMPORARY_NAME_BYTES).toString('hex')
  return { directory: visit.directories.open(folder), name }
}

/** Makes a new file, and fails with EEXIST if the name is taken. */
export function createFile(visit: Visit, names: readonly string[]): number {
  const { owner } = visit
  const location = visit.directories.locate(visit.top, names)
  const path = shownPath(location)
  if (owner === undefined || names[0] === TEMPORARY_FOLDER) return createAt(location, owner, path)

  const temporary = newTemporary(visit)
  const file = createAt(temporary, owner, path)
  try {
    fs.linkSync(systemPath(temporary), systemPath(location))
    return file
  } catch (error) {
    fs.closeSync(file)
    if (!NO_LINK_CODES.includes(systemCode(error) ?? '')) throw error
    return createAt(location, owner, path)
  } finally {
    removeAt(temporary)
  }
}

function makeInTemporaryFolder(visit: Visit, location: Location): void {
  const temporary = newTemporary(visit)
  makeDirectoryAt(visit, temporary, shownPath(location))
  try {
    // A rename replaces an empty directory, such as one that another process has just made.
    if (describe(location) === undefined) fs.renameSync(systemPath(temporary), systemPath(location))
  } catch (error) {
    if (systemCode(error) === 'EXDEV') makeDirectoryAt(visit, location, shownPath(location))
    else if (describe(location) === undefined) throw error
  } finally {
    removeAt(temporary)
  }
}

/** Makes a directory and its missing parents. */
export function makeDirectory(visit: Visit, names: readonly string[]): void {
  const isMadeInPlace = visit.owner === undefined || names[0] === TEMPORARY_FOLDER
  let directory = visit.top
  for (const name of names) {
    const location = { directory, name }
    if (describe(location) === undefined) {
      if (isMadeInPlace) makeDirectoryAt(visit, location, shownPath(location))
      else makeInTemporaryFolder(visit, location)
    }
    directory = visit.directories.open(location)
  }
}

/** Removes a file, a link or a tree. `fs.rm` would go down a directory that becomes a link. */
export function removeAt(location: Location): void {
  try {
    if (!fs.lstatSync(systemPath(location)).isDirectory()) {
      fs.unlinkSync(systemPath(location))
      return
    }

    OpenDirectories.during((directories) => {
      const directory = directories.open(location)
      for (const name of fs.readdirSync(systemPath({ directory, name: '.' }))) {
        removeAt({ directory, name })
      }
    })
    fs.rmdirSync(systemPath(location))
  } catch (error) {
    if (systemCode(error) !== 'ENOENT') throw error
  }
}

/** Removes what the names lead to, and does nothing if there is nothing. */
export function remove(visit: Visit, names: readonly string[]): void {
  try {
    removeAt(visit.directories.locate(visit.top, names))
  } catch (error) {
    if (systemCode(error) !== 'ENOENT') throw error
  }
}
