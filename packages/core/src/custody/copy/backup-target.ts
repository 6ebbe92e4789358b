// The directory that a backup goes to. The backup is built under a hidden name and then moved into
// place, so that the directory has either a whole store or none.

import { realpathSync } from 'node:fs'
import { basename, dirname, join, relative, resolve, sep } from 'node:path'
import { TracehoundError } from '../../errors.js'
import type { Disk } from '../../store/files/disk.js'
import { createFile, listIfThere } from '../../store/files/files.js'
import { randomId, type StoreDirectory } from '../../store/files/layout.js'
import { targetDisk } from './target-disk.js'

const UNFINISHED_MARK = '.unfinished-backup-'
/** The top of a new file system has this folder, and still counts as empty. */
const LOST_AND_FOUND = 'lost+found'

/** Resolves the symbolic links in as much of the path as exists. */
function realPath(path: string): string {
  try {
    return realpathSync(path)
  } catch {
    const parent = dirname(path)
    return parent === path ? path : join(realPath(parent), basename(path))
  }
}

/** The path itself if something lies there, and otherwise the nearest of its parents that exists. */
function nearestExisting(disk: Disk, path: string): string {
  const parent = dirname(path)
  return parent === path || disk.stat(path) !== undefined ? path : nearestExisting(disk, parent)
}

function refusal(message: string): TracehoundError {
  return new TracehoundError('invalid_input', message)
}

/** Throws unless a backup of the store can go to `dir`. */
function checkTarget(store: StoreDirectory, dir: string): void {
  const [firstStep] = relative(realPath(store.dir), realPath(dir)).split(sep)
  const isOnAnotherDrive = firstStep?.endsWith(':') === true && sep === '\\'
  if (firstStep !== '..' && !isOnAnotherDrive) {
    throw refusal(`${dir} is inside the store, ${store.dir}; back up to a directory outside it`)
  }

  const info = store.disk.stat(dir)
  if (info === undefined) return
  if (info.kind !== 'directory') throw refusal(`${dir} is not a directory`)
  const isInTheWay = (name: string): boolean =>
    name !== LOST_AND_FOUND && !name.startsWith(UNFINISHED_MARK)
  if (store.disk.list(dir).some(isInTheWay)) {
    throw refusal(`${dir} is not empty; each backup needs a new or an empty directory`)
  }
}

/** Call `begin`, write into `unfinished`, and then call `publish`, or `discard` after a failure. */
export class BackupTarget {
  /** An absolute path. */
  readonly dir: string
  /** Where the backup is built. */
  readonly unfinished: StoreDirectory
  private readonly disk: Disk
  /** A directory that exists may be a mount point, which can be filled and cannot be replaced. */
  private readonly existed: boolean
  private readonly namePrefix: string
  /** What `publish` has put in place so far. */
  private readonly published: string[] = []
  /** The directories that must be synced for the backup's name to be durable. */
  private readonly parents: string[] = []

  /** Throws if the backup cannot go to `to`. It writes nothing. */
  constructor(store: StoreDirectory, to: string) {
    this.dir = resolve(to)
    checkTarget(store, this.dir)
    this.disk = targetDisk(store.disk, nearestExisting(store.disk, this.dir))

    this.existed = this.disk.stat(this.dir) !== undefined
    this.namePrefix = this.existed ? UNFINISHED_MARK : `.${basename(this.dir)}${UNFINISHED_MARK}`
    const parent = this.existed ? this.dir : dirname(this.dir)
    this.unfinished = { disk: this.disk, dir: join(parent, this.namePrefix + randomId()) }
  }

  begin(): void {
    const { disk, dir } = this.unfinished
    for (let path = dirname(dir); !this.parents.includes(path); path = dirname(path)) {
      this.parents.push(path)
      if (disk.stat(path) !== undefined) break
    }

    // A backup that was killed leaves evidence behind, which no erasure would reach.
    for (const name of listIfThere(disk, dirname(dir))) {
      if (name.startsWith(this.namePrefix)) disk.remove(join(dirname(dir), name))
    }
    disk.makeDirectory(join(dir, 'logs'))
    createFile(disk, join(dir, '.gitignore'), Buffer.from('*\n'))
  }

  /** Moves the backup into place, durably. Its own files must have been synced. */
  publish(): void {
    const { disk, dir } = this.unfinished
    if (disk.stat(join(dir, '.gitignore')) === undefined) {
      throw refusal(`another backup to ${this.dir} began while this one was being made`)
    }

    if (this.existed) this.moveContent()
    else this.move(dir, this.dir)
    for (const parent of this.parents) disk.syncDirectory(parent)
  }

  /** Removes all that was written, as far as the disk allows. */
  discard(): void {
    try {
      for (const path of this.published.toReversed()) this.disk.remove(path)
      this.disk.remove(this.unfinished.dir)
    } catch {
      // The earlier failure is the one to report. The next backup removes an unfinished one.
    }
  }

  /** A directory is no store until it has logs/, so that goes last. */
  private moveContent(): void {
    const { disk, dir } = this.unfinished
    for (const name of disk.list(dir)) {
      if (name !== 'logs') this.move(join(dir, name), join(this.dir, name))
    }
    disk.syncDirectory(this.dir)
    this.move(join(dir, 'logs'), join(this.dir, 'logs'))
    disk.remove(dir)
  }

  private move(from: string, to: string): void {
    this.disk.rename(from, to)
    this.published.push(to)
  }
}
