// The open chain files of one log. They stay open, so that a running writer can prune and delete
// them without taking them from under a reader.

import { bytesEqual } from '../../chain/bytes.js'
import { nodeSuite } from '../../chain/node-suite.js'
import type { ChainFile } from '../../chain/state-shape.js'
import { IntegrityError, systemCode } from '../../errors.js'
import { logPath, type StoreDirectory } from '../files/layout.js'
import { readPastBadSectors } from './bad-sectors.js'
import { type ChainLink, type Cursor, scanChainFile } from './chain-scan.js'
import { MAX_CHAIN_FILE_BYTES } from './committed-state.js'
import { scanRestoredFile } from './restored-file.js'

interface OpenFile {
  descriptor: number
  size: number
}

/** Call `open` for each file before `scan`, and `close` at the end. */
export class ChainFiles {
  readonly log: string
  private readonly store: StoreDirectory
  /** By name. */
  private readonly files = new Map<string, OpenFile>()

  constructor(store: StoreDirectory, log: string) {
    this.store = store
    this.log = log
  }

  /** Throws an IntegrityError if the file is missing. */
  open(file: Pick<ChainFile, 'name' | 'start'>): void {
    const { disk } = this.store
    const place = { file: `chain/${file.name}`, entry: file.start }
    const path = logPath(this.store, this.log, place.file)
    try {
      const info = disk.stat(path)
      if (info?.kind !== 'file') {
        throw new IntegrityError('the file is missing, and no entry records its removal', place)
      }
      this.files.set(file.name, { descriptor: disk.open(path, 'read'), size: info.size })
    } catch (error) {
      if (systemCode(error) === 'ENOENT') throw new IntegrityError('the file is missing', place)
      throw error
    }
  }

  /** Checks a file's links while it advances `cursor`. It reads into `scratch` if that is given. */
  scan(file: ChainFile, cursor: Cursor, scratch: Buffer | undefined): Generator<ChainLink> {
    const { descriptor, size } = this.files.get(file.name) as OpenFile
    const read = (offset: number, length: number): Buffer => {
      const fitsScratch = scratch !== undefined && length <= scratch.length
      const into = fitsScratch ? scratch.subarray(0, length) : Buffer.allocUnsafe(length)
      return readPastBadSectors(this.store.disk, descriptor, into, offset)
    }

    const isPruned = file.sha256 !== undefined
    if (isPruned && size > file.bytes) return scanRestoredFile({ read, size }, file, cursor)

    const content = read(0, file.bytes)
    if (file.sha256 && !bytesEqual(nodeSuite.sha256(content), file.sha256)) {
      throw new IntegrityError('the pruned file is not the one that its prune entry records')
    }
    return scanChainFile(content, cursor, { file: `chain/${file.name}`, until: file.end, isPruned })
  }

  /** A file's bytes, unchecked. There are none if it could not be opened. */
  readWhole(name: string): Buffer {
    const file = this.files.get(name)
    if (file === undefined) return Buffer.alloc(0)
    const into = Buffer.allocUnsafe(Math.min(file.size, MAX_CHAIN_FILE_BYTES))
    return readPastBadSectors(this.store.disk, file.descriptor, into, 0)
  }

  has(name: string): boolean {
    return this.files.has(name)
  }

  close(): void {
    const files = [...this.files.values()]
    this.files.clear()
    for (const { descriptor } of files) this.store.disk.close(descriptor)
  }
}
