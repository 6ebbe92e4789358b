// The files of a log that have been written since the last commit. They stay open until it.

import { dirname } from 'node:path'
import type { Disk } from '../files/disk.js'
import { writeAll } from '../files/files.js'
import type { Lock } from '../files/lock.js'

/** Writes to a log's files, and remembers what a commit has to sync. */
export class UnsyncedFiles {
  private readonly disk: Disk
  private readonly logDirectory: string
  private readonly lock: Lock
  /** The descriptors of the open files, by their path within the log's directory. */
  private readonly descriptors = new Map<string, number>()
  /** A new file is durable only once its directory has been synced too. */
  private readonly directoriesWithNewFiles = new Set<string>()

  constructor(disk: Disk, logDirectory: string, lock: Lock) {
    this.disk = disk
    this.logDirectory = logDirectory
    this.lock = lock
  }

  /** Writes to a file of the log. A write at position 0 creates the file. */
  write(file: string, bytes: Uint8Array, position: number): void {
    const descriptor = this.descriptors.get(file) ?? this.open(file, position)
    writeAll(this.disk, descriptor, bytes, position)
  }

  /** Makes everything that was written durable, and closes the files. */
  sync(): void {
    for (const [file, descriptor] of this.descriptors) {
      this.disk.sync(descriptor)
      // A close that fails has still freed the descriptor, so `abandon` must not close it again.
      this.descriptors.delete(file)
      this.disk.close(descriptor)
    }

    for (const directory of this.directoriesWithNewFiles) this.disk.syncDirectory(directory)
    this.directoriesWithNewFiles.clear()
  }

  /** Closes the files without syncing them, after a failure. */
  abandon(): void {
    for (const descriptor of this.descriptors.values()) {
      try {
        this.disk.close(descriptor)
      } catch {
        // The earlier failure is the one to report.
      }
    }
    this.descriptors.clear()
  }

  private open(file: string, position: number): number {
    this.lock.assertCurrent()

    const path = `${this.logDirectory}/${file}`
    const isNew = position === 0
    const descriptor = this.disk.open(path, isNew ? 'create' : 'write')
    this.descriptors.set(file, descriptor)
    if (isNew) this.directoriesWithNewFiles.add(dirname(path))
    return descriptor
  }
}
