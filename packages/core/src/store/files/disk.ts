// The file operations that the store uses, injectable so that each one can be made to fail.

import * as fs from 'node:fs'
import { systemCode } from '../../errors.js'

/** What `Disk.stat` reports about a path. */
export interface FileInfo {
  /** The length of the file, in bytes. */
  size: number
  /**
   * When the content last changed, in milliseconds since the Unix epoch. It is compared with the
   * system's time, not with an injected clock, to tell the age of locks and temporary files.
   */
  mtimeMs: number
  /** The inode number. A copy has another one, which is how a copied lock is recognised. */
  ino: number
  /** What lies at the path. A pipe, a socket or a device is `other`. */
  kind: 'file' | 'directory' | 'other'
}

/**
 * The file system as the store sees it. Pass your own as the option `disk` to inject faults;
 * the store is then written on the application's thread.
 *
 * Every call is synchronous, and fails as `node:fs` does: it throws an error that has a `code`,
 * such as `ENOENT`.
 */
export interface Disk {
  /**
   * Opens a file and returns its descriptor. `read` and `write` open a file that exists, and fail
   * with `ENOENT` otherwise. `create` makes a new one with mode 0600, and must fail with `EEXIST`
   * if the path is taken, because locks depend on that.
   */
  open(path: string, mode: 'read' | 'write' | 'create'): number
  /** Reads from byte `position` on. Returns the number of bytes read, which is 0 at the end. */
  read(file: number, into: Uint8Array, position: number): number
  /** Writes at byte `position`. Returns the number of bytes written, which may be too few. */
  write(file: number, bytes: Uint8Array, position: number): number
  /** Cuts an open file down to `length` bytes. */
  truncate(file: number, length: number): void
  /** Returns once the file's content and length would survive a power loss. */
  sync(file: number): void
  /** Gives up a descriptor that `open` returned. */
  close(file: number): void
  /** Describes what lies at the path, or returns undefined if nothing does. */
  stat(path: string): FileInfo | undefined
  /** Returns the names in a directory, in any order. */
  list(directory: string): string[]
  /** Makes a directory and its missing parents, with mode 0700. It may exist already. */
  makeDirectory(path: string): void
  /** Returns once the names added to or removed from a directory would survive a power loss. */
  syncDirectory(path: string): void
  /** Moves a file or a directory in one atomic step, replacing any file at `to`. */
  rename(from: string, to: string): void
  /** Gives a file a second name. It must fail with `EEXIST` if `to` is taken. */
  link(from: string, to: string): void
  /** Removes a file or a whole tree, and does nothing if there is none. */
  remove(path: string): void
  /**
   * Measures the file system on which a path lies, as far as the application may use it. Without
   * this method, or if it returns undefined, the store keeps no space free and has no reserve.
   */
  space?(path: string): { freeBytes: number; totalBytes: number } | undefined
}

/** Evidence is personal data, so only the user who runs the application may read it. */
export const FILE_MODE = 0o600
export const DIRECTORY_MODE = 0o700

/** Without O_NONBLOCK, a named pipe planted in a store would hang whoever opens it. */
export const READ_FLAGS: number = fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0)

const OPEN_FLAGS = {
  read: READ_FLAGS,
  write: 'r+',
  create: 'wx',
} as const

function fileKindOf(stats: fs.Stats): FileInfo['kind'] {
  if (stats.isFile()) return 'file'
  if (stats.isDirectory()) return 'directory'
  return 'other'
}

function stat(path: string): FileInfo | undefined {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false })
    if (stats === undefined) return undefined
    return { size: stats.size, mtimeMs: stats.mtimeMs, ino: stats.ino, kind: fileKindOf(stats) }
  } catch (error) {
    // A parent of the path is a file, so nothing can lie at the path.
    if (systemCode(error) === 'ENOTDIR') return undefined
    throw error
  }
}

function makeDirectory(path: string): void {
  fs.mkdirSync(path, { recursive: true, mode: DIRECTORY_MODE })
}

function syncDirectory(path: string): void {
  // Windows cannot open a directory.
  if (process.platform === 'win32') return

  const directory = fs.openSync(path, 'r')
  try {
    fs.fsyncSync(directory)
  } finally {
    fs.closeSync(directory)
  }
}

function space(path: string): { freeBytes: number; totalBytes: number } | undefined {
  try {
    const { bavail, blocks, bsize } = fs.statfsSync(path)
    // Some network and virtual file systems give no size at all.
    return blocks > 0 ? { freeBytes: bavail * bsize, totalBytes: blocks * bsize } : undefined
  } catch {
    return undefined
  }
}

/** The real file system. A store is reached through `diskForStore`, which builds on it. */
export const nodeDisk: Disk = {
  open: (path, mode) => fs.openSync(path, OPEN_FLAGS[mode], FILE_MODE),
  read: (file, into, position) => fs.readSync(file, into, 0, into.length, position),
  write: (file, bytes, position) => fs.writeSync(file, bytes, 0, bytes.length, position),
  truncate: (file, length) => fs.ftruncateSync(file, length),
  sync: (file) => fs.fdatasyncSync(file),
  close: (file) => fs.closeSync(file),
  stat,
  list: (directory) => fs.readdirSync(directory),
  makeDirectory,
  syncDirectory,
  space,
  rename: (from, to) => fs.renameSync(from, to),
  link: (from, to) => fs.linkSync(from, to),
  remove: (path) => fs.rmSync(path, { recursive: true, force: true }),
}
