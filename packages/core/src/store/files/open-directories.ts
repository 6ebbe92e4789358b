// Reaches files in directories that another user controls, without following that user's links.
//
// Checking a path and then using it is not enough, because a directory on the way can be swapped
// for a link in between. So each directory is opened, and what is in it is named relative to its
// descriptor. Node has no openat, but on Linux /proc/self/fd/N/name does the same. Elsewhere the
// ordinary path is used, which stops a link that is in place but not one that is swapped in.

import * as fs from 'node:fs'
import { join } from 'node:path'
import { systemCode } from '../../errors.js'
import { othersCanWrite } from './store-owner.js'

const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW } = fs.constants
const DESCRIPTORS = '/proc/self/fd'
const DESCRIPTOR_PATHS = /\/proc\/self\/fd\/(\d+)/g

/** A directory that stays the same one, whatever happens to its name. */
export interface OpenDirectory {
  descriptor: number
  /** The path by which people know it. */
  path: string
  stats: fs.Stats
}

/** A name in an open directory. Nothing need lie there. */
export interface Location {
  directory: OpenDirectory
  name: string
}

let hasDescriptorPaths: boolean | undefined

function findDescriptorPaths(): boolean {
  try {
    return process.platform === 'linux' && fs.statSync(DESCRIPTORS).isDirectory()
  } catch {
    // A sandbox may hide /proc, and Node's permission model may forbid it.
    return false
  }
}

/** The path to pass to `node:fs` for a location. */
export function systemPath({ directory, name }: Location): string {
  hasDescriptorPaths ??= findDescriptorPaths()
  const parent = hasDescriptorPaths ? `${DESCRIPTORS}/${directory.descriptor}` : directory.path
  return `${parent}/${name}`
}

/** The path to show to people for a location. */
export function shownPath({ directory, name }: Location): string {
  return join(directory.path, name)
}

/** Describes what lies at the location itself, even if that is a symbolic link. */
export function describe(location: Location): fs.Stats | undefined {
  return fs.lstatSync(systemPath(location), { throwIfNoEntry: false })
}

/** Its code is the one that the system gives when it is told not to follow a link. */
export function linkRefusal(path: string, kind: 'symbolic' | 'hard'): Error {
  const message =
    `${path} is a ${kind} link, and root does not go through one that another user may have ` +
    "put there; remove it, or run as the store's owner"
  return Object.assign(new Error(message), { code: 'ELOOP' })
}

/** Opens a location. It follows a symbolic link only in a directory that is root's alone. */
export function openAt(location: Location, flags: number): number {
  const noFollow = othersCanWrite(location.directory.stats) ? O_NOFOLLOW : 0
  try {
    return fs.openSync(systemPath(location), flags | noFollow)
  } catch (error) {
    // Together with O_DIRECTORY, Linux reports a link as ENOTDIR.
    const mayBeLink = ['ELOOP', 'ENOTDIR'].includes(systemCode(error) ?? '')
    if (mayBeLink && describe(location)?.isSymbolicLink()) {
      throw linkRefusal(shownPath(location), 'symbolic')
    }
    throw error
  }
}

/** The directories that one operation has opened. */
export class OpenDirectories {
  private readonly paths = new Map<number, string>()

  /** Runs `use`, and closes every directory that it has opened. */
  static during<T>(use: (directories: OpenDirectories) => T): T {
    const directories = new OpenDirectories()
    try {
      return use(directories)
    } catch (error) {
      if (error instanceof Error) error.message = directories.withShownPaths(error.message)
      throw error
    } finally {
      for (const descriptor of directories.paths.keys()) fs.closeSync(descriptor)
    }
  }

  /** Opens a path that the operator has chosen, and so follows the links in it. */
  openTrusted(path: string): OpenDirectory {
    return this.keep(fs.openSync(path, O_RDONLY | O_DIRECTORY), path)
  }

  /** Opens the directory at a location, as `openAt` does. */
  open(location: Location): OpenDirectory {
    return this.keep(openAt(location, O_RDONLY | O_DIRECTORY), shownPath(location))
  }

  /** Goes down from `start` to where the last of the names lies. */
  locate(start: OpenDirectory, names: readonly string[]): Location {
    let directory = start
    for (const name of names.slice(0, -1)) directory = this.open({ directory, name })
    return { directory, name: names.at(-1) as string }
  }

  private keep(descriptor: number, path: string): OpenDirectory {
    this.paths.set(descriptor, path)
    return { descriptor, path, stats: fs.fstatSync(descriptor) }
  }

  private withShownPaths(message: string): string {
    return message.replace(DESCRIPTOR_PATHS, (text, digits) => this.paths.get(+digits) ?? text)
  }
}
