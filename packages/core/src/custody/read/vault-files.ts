// Reads raw bytes from one log's vault files, and keeps a few of them open.

import { vaultPath } from '../../chain/state.js'
import { systemCode } from '../../errors.js'
import { logPath, type StoreDirectory } from '../../store/files/layout.js'
import { readPastBadSectors } from '../../store/read/bad-sectors.js'

const MAX_OPEN_FILES = 16

/** Nothing is checked here. A file is named by its number in the log. */
export class VaultFiles {
  private readonly store: StoreDirectory
  private readonly log: string
  /** Undefined for a file that was not there. */
  private readonly descriptors = new Map<number, number | undefined>()

  constructor(store: StoreDirectory, log: string) {
    this.store = store
    this.log = log
  }

  /** 0 if the file is not there. */
  sizeOf(file: number): number {
    return this.store.disk.stat(this.pathOf(file))?.size ?? 0
  }

  /** Fills `into` from `offset` on, and returns as much of it as the file has. */
  read(file: number, offset: number, into: Buffer): Buffer {
    if (!this.descriptors.has(file)) this.open(file)
    const descriptor = this.descriptors.get(file)
    if (descriptor === undefined) return into.subarray(0, 0)
    return readPastBadSectors(this.store.disk, descriptor, into, offset)
  }

  close(): void {
    for (const descriptor of this.descriptors.values()) {
      if (descriptor !== undefined) this.store.disk.close(descriptor)
    }
    this.descriptors.clear()
  }

  private open(file: number): void {
    if (this.descriptors.size === MAX_OPEN_FILES) this.close()
    const { disk } = this.store
    const path = this.pathOf(file)
    try {
      const isFile = disk.stat(path)?.kind === 'file'
      this.descriptors.set(file, isFile ? disk.open(path, 'read') : undefined)
    } catch (error) {
      // A running writer may have deleted the file between the two calls.
      if (systemCode(error) !== 'ENOENT') throw error
    }
  }

  private pathOf(file: number): string {
    return logPath(this.store, this.log, vaultPath(file))
  }
}
