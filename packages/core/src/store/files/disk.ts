// The file operations that the store uses, injectable so that each one can be made to fail.

import * as fs from 'node:fs'
import { systemCode } from '../../errors.js'

export interface FileInfo {
  size: number
  mtimeMs: number
  ino: number
  kind: 'file' | 'directory' | 'other'
}

/** Calls are synchronous, and fail as node:fs does: with an error that has a `code`. */
export interface Disk {
  /** `write` opens a file that exists; `create` makes one that does not, with mode 0600. */
  open(path: string, mode: 'read' | 'write' | 'create'): number
  read(file: number, into: Uint8Array, position: number): number
  /** May write fewer bytes than given. */
  write(file: number, bytes: Uint8Array, position: number): number
  truncate(file: number, length: number): void
  sync(file: number): void
  close(file: number): void
  /** Undefined if nothing is there. */
  stat(path: string): FileInfo | undefined
  list(directory: string): string[]
  /** With its parents, mode 0700. */
  makeDirectory(path: string): void
  syncDirectory(path: string): void
  rename(from: string, to: string): void
  link(from: string, to: string): void
  /** Removes a file or a tree, and does nothing if there is none. */
  remove(path: string): void
}

// Without O_NONBLOCK, a pipe planted in a store would hang its reader.
const FLAGS = {
  read: fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0),
  write: 'r+',
  create: 'wx',
} as const

export const nodeDisk: Disk = {
  open: (path, mode) => fs.openSync(path, FLAGS[mode], 0o600),
  read: (file, into, position) => fs.readSync(file, into, 0, into.length, position),
  write: (file, bytes, position) => fs.writeSync(file, bytes, 0, bytes.length, position),
  truncate: (file, length) => fs.ftruncateSync(file, length),
  sync: (file) => fs.fdatasyncSync(file),
  close: (file) => fs.closeSync(file),
  stat(path) {
    try {
      const info = fs.statSync(path, { throwIfNoEntry: false })
      return (
        info && {
          size: info.size,
          mtimeMs: info.mtimeMs,
          ino: info.ino,
          kind: info.isFile() ? 'file' : info.isDirectory() ? 'directory' : 'other',
        }
      )
    } catch (error) {
      if (systemCode(error) === 'ENOTDIR') return undefined
      throw error
    }
  },
  list: (directory) => fs.readdirSync(directory),
  makeDirectory: (path) => void fs.mkdirSync(path, { recursive: true, mode: 0o700 }),
  syncDirectory(path) {
    // Windows cannot open a directory.
    if (process.platform === 'win32') return
    const directory = fs.openSync(path, 'r')
    try {
      fs.fsyncSync(directory)
    } finally {
      fs.closeSync(directory)
    }
  },
  rename: (from, to) => fs.renameSync(from, to),
  link: (from, to) => fs.linkSync(from, to),
  remove: (path) => fs.rmSync(path, { recursive: true, force: true }),
}
