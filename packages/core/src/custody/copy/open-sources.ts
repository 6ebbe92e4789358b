// Keeps a log's files open while they are copied. An open file stays readable after the log's
// writer has deleted it.

import { listIfThere } from '../../store/files/files.js'
import { logPath, type StoreDirectory } from '../../store/files/layout.js'
import { openIfThere } from './file-copy.js'

/** Stays well within the usual limit of 1,024 descriptors. Other files are opened one at a time. */
const MAX_OPEN_FILES = 512

/** The paths, within the log's directory, of its chain files and vault files. */
export function listLogFiles(store: StoreDirectory, log: string): string[] {
  return ['chain', 'vault'].flatMap((folder) =>
    listIfThere(store.disk, logPath(store, log, folder)).map((name) => `${folder}/${name}`),
  )
}

/** Call `close` at the end. */
export class OpenSources {
  private readonly store: StoreDirectory
  private readonly log: string
  private readonly files = new Map<string, { descriptor: number; ino: number }>()

  constructor(store: StoreDirectory, log: string) {
    this.store = store
    this.log = log
  }

  /** Opens those of the files that are there and not open yet, as far as the cap allows. */
  keepOpen(files: readonly string[]): void {
    const { disk } = this.store
    for (const file of files) {
      const path = logPath(this.store, this.log, file)
      const ino = disk.stat(path)?.ino
      if (ino === undefined || ino === this.files.get(file)?.ino) continue

      // Recovery removes a file that was never committed, and the writer then uses its name again.
      this.closeFile(file)
      if (this.files.size >= MAX_OPEN_FILES) return
      const descriptor = openIfThere(disk, path)
      if (descriptor !== undefined) this.files.set(file, { descriptor, ino })
    }
  }

  /** Passes the file's descriptor to `use`, and then closes it. Returns false if it is gone. */
  read(file: string, use: (descriptor: number) => void): boolean {
    const { disk } = this.store
    const descriptor =
      this.files.get(file)?.descriptor ?? openIfThere(disk, logPath(this.store, this.log, file))
    if (descriptor === undefined) return false

    this.files.delete(file)
    try {
      use(descriptor)
    } finally {
      disk.close(descriptor)
    }
    return true
  }

  close(): void {
    for (const file of [...this.files.keys()]) this.closeFile(file)
  }

  private closeFile(file: string): void {
    const open = this.files.get(file)
    this.files.delete(file)
    if (open !== undefined) this.store.disk.close(open.descriptor)
  }
}
