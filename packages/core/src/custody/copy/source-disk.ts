// The disk through which a backup reads the store. What cannot be opened seems not to be there, and
// a sector that cannot be read seems to hold zeros, so that the copy goes on. Each such loss is
// noted. The backup is written through another disk, whose errors end it.

import { dirname, relative, sep } from 'node:path'
import { messageOf, systemCode } from '../../errors.js'
import type { Disk, FileInfo } from '../../store/files/disk.js'
import { isInaccessible, messageWithCure } from '../../store/files/inaccessible.js'
import type { StoreDirectory } from '../../store/files/layout.js'
import { readPastBadSectors } from '../../store/read/bad-sectors.js'
import type { Verification } from '../verify/verify-store.js'

type Problem = Verification['problems'][number]

/** ENOTDIR says that nothing lies at the path, so nothing is lost. */
function isLoss(error: unknown): boolean {
  return isInaccessible(error) && systemCode(error) !== 'ENOTDIR'
}

function refuseToWrite(): never {
  throw new Error('a backup must not write to the store')
}

/** Serves one store, for one backup. */
export class SourceDisk implements Disk {
  readonly write: () => never = refuseToWrite
  readonly truncate: () => never = refuseToWrite
  readonly sync: () => never = refuseToWrite
  readonly makeDirectory: () => never = refuseToWrite
  readonly syncDirectory: () => never = refuseToWrite
  readonly rename: () => never = refuseToWrite
  readonly link: () => never = refuseToWrite
  readonly remove: () => never = refuseToWrite

  private readonly disk: Disk
  private readonly dir: string
  private readonly openPaths = new Map<number, string>()
  /** For each path, the cause of its first loss. */
  private readonly losses = new Map<string, string>()

  constructor({ disk, dir }: StoreDirectory) {
    this.disk = disk
    this.dir = dir
  }

  open(path: string, mode: 'read' | 'write' | 'create'): number {
    if (mode !== 'read') refuseToWrite()
    const file = this.unlessLost(path, () => this.disk.open(path, mode))
    if (file === undefined) throw Object.assign(new Error(`${path} is lost`), { code: 'ENOENT' })
    this.openPaths.set(file, path)
    return file
  }

  read(file: number, into: Uint8Array, position: number): number {
    try {
      return this.disk.read(file, into, position)
    } catch (error) {
      if (!isLoss(error)) throw error
      return this.readAgain(file, into, position)
    }
  }

  close(file: number): void {
    this.openPaths.delete(file)
    this.disk.close(file)
  }

  stat(path: string): FileInfo | undefined {
    return this.unlessLost(path, () => this.disk.stat(path))
  }

  list(directory: string): string[] {
    return this.unlessLost(directory, () => this.disk.list(directory)) ?? []
  }

  /** Whether anything has been lost at the path, or below it. */
  hasLoss(path: string): boolean {
    return [...this.losses.keys()].some((lost) => lost === path || lost.startsWith(path + sep))
  }

  /** One for each lost path. A lost directory stands for all that is in it. */
  problems(): Problem[] {
    return [...this.losses]
      .filter(([path]) => !this.liesInLostDirectory(path))
      .map(([path, cause]) => this.problemAt(path, cause))
  }

  /** Reads sector by sector, after a read of all of `into` has failed. */
  private readAgain(file: number, into: Uint8Array, position: number): number {
    const path = this.openPaths.get(file) as string
    const failedAt: number[] = []
    const read: Disk['read'] = (descriptor, part, at) => {
      try {
        return this.disk.read(descriptor, part, at)
      } catch (error) {
        failedAt.push(at)
        throw error
      }
    }

    try {
      // A disk that fails every read never reports the end of a file, so the size has to.
      const size = this.disk.stat(path)?.size
      if (size === undefined) return this.disk.read(file, into, position)
      const length = Math.max(0, Math.min(into.length, size - position))
      const buffer = Buffer.from(into.buffer, into.byteOffset, length)
      const filled = readPastBadSectors({ ...this.disk, read }, file, buffer, position)

      // The first failure is that of the whole read. Each later one is a sector's.
      const [, firstBadByte] = failedAt
      if (firstBadByte !== undefined) {
        const cause = `it has sectors that cannot be read (EIO), the first at byte ${firstBadByte}`
        this.note(path, `${cause}, and the backup has zeros for them`)
      }
      return filled.length
    } catch (error) {
      if (!isLoss(error)) throw error
      const cause = `it cannot be read from byte ${position} on, and the backup lacks the rest`
      this.note(path, `${cause} (${messageOf(error)})`)
      return 0
    }
  }

  private unlessLost<T>(path: string, use: () => T): T | undefined {
    try {
      return use()
    } catch (error) {
      if (!isLoss(error)) throw error
      const reason = messageWithCure(this.dir, error)
      this.note(path, `it cannot be opened, and is not in the backup (${reason})`)
      return undefined
    }
  }

  private note(path: string, cause: string): void {
    if (!this.losses.has(path)) this.losses.set(path, cause)
  }

  private liesInLostDirectory(path: string): boolean {
    const parent = dirname(path)
    return parent !== path && (this.losses.has(parent) || this.liesInLostDirectory(parent))
  }

  private problemAt(path: string, cause: string): Problem {
    const names = relative(this.dir, path).split(sep)
    const [folder, log, ...inLog] = names
    if (folder !== 'logs' || log === undefined) return { file: names.join('/'), cause }
    return inLog.length === 0 ? { log, cause } : { log, file: inLog.join('/'), cause }
  }
}

/** A store that is being backed up. */
export interface SourceStore extends StoreDirectory {
  disk: SourceDisk
}
