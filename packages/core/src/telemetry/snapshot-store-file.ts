// Keeps one instance's snapshot in the store's side folder, and clears away those of dead ones.
//
// The file is overwritten in place and never synced. So it needs no new space on a full disk, and
// the kernel writes it out only now and then. Its calls block, so it runs on a thread of its own.

import { parseCheckpoint } from '../chain/checkpoint.js'
import type { Signer } from '../chain/signer.js'
import { IntegrityError, systemCode, TracehoundError } from '../errors.js'
import { readFile, withFile, writeAll } from '../store/files/files.js'
import { findSigner, type KeySource } from '../store/files/key-file.js'
import { type StoreDirectory, sidePath } from '../store/files/layout.js'
import { MAX_SNAPSHOT_BYTES, type Snapshot } from './snapshot.js'
import {
  ABANDONED_MS,
  checkStoreSnapshot,
  SNAPSHOT_FILE_NAME,
  signStoreSnapshot,
} from './snapshot-store-format.js'

/** The most files in the folder. An instance that finds it full has no snapshot there. */
const MAX_FILES = 1024
/** A file has this much more room than it needs, for the faults that come with a full disk. */
const HEADROOM_BYTES = 4096
const SWEEP_INTERVAL_MS = 30_000
const WRITE_ATTEMPTS = 3

/** The file of the last instance to end. An instance that starts on a full disk needs its space. */
const SPARE = 'spare'
/** A file is filled under such a name, so that no reader finds it empty. */
const UNFINISHED_FILE_NAME = /^[0-9a-f]{16}\.new$/

/** Its methods throw what the disk throws, and can be called again after that. */
export class StoreSnapshotFile {
  private readonly store: StoreDirectory
  private readonly keySource: KeySource
  private readonly instance: string
  private signer: Signer | undefined
  private nextSweepAt = 0

  constructor(store: StoreDirectory, keySource: KeySource, instance: string) {
    this.store = store
    this.keySource = keySource
    this.instance = instance
  }

  write(snapshot: Snapshot): void {
    const content = signStoreSnapshot(snapshot, this.signerFor(snapshot))
    for (let attempt = 1; ; attempt++) {
      try {
        if (this.store.disk.stat(this.ownPath) === undefined) this.create(content)
        else this.overwrite(this.ownPath, content)
        break
      } catch (error) {
        // A spare looks abandoned until it is overwritten, so another instance may have swept it.
        if (systemCode(error) !== 'ENOENT' || attempt === WRITE_ATTEMPTS) throw error
      }
    }
    if (performance.now() >= this.nextSweepAt) this.sweep()
  }

  /** Withdraws the snapshot. */
  close(): void {
    this.moveIfThere(this.ownPath, this.pathOf(SPARE))
  }

  private get ownPath(): string {
    return this.pathOf(`${this.instance}.json`)
  }

  private pathOf(name: string): string {
    return sidePath(this.store, 'snapshots', name)
  }

  /**
   * The key is read again only once the instance's log has handed over from it. A new key that is
   * not in any log yet could not be checked by a command that has only the store.
   */
  private signerFor({ checkpoint }: Snapshot): Signer {
    const handovers = checkpoint === null ? [] : parseCheckpoint(checkpoint.text).handovers
    const isRetired = handovers.some((line) => line.split(' ')[1] === this.signer?.key.text)
    if (this.signer === undefined || isRetired) this.signer = findSigner(this.store, this.keySource)

    if (this.signer === undefined) throw new TracehoundError('not_found', 'the store has no key')
    return this.signer
  }

  private create(content: Buffer): void {
    const { disk, dir } = this.store
    // A store that has been removed must not come back as a folder of snapshots.
    if (disk.stat(dir) === undefined) throw new TracehoundError('not_found', 'there is no store')

    disk.makeDirectory(this.pathOf(''))
    if (this.sweep() >= MAX_FILES) {
      throw new TracehoundError('store_failed', `there are ${MAX_FILES} snapshots already`)
    }

    const unfinished = this.pathOf(`${this.instance}.new`)
    try {
      const hasSpare = this.moveIfThere(this.pathOf(SPARE), unfinished)
      if (!hasSpare) disk.close(disk.open(unfinished, 'create'))
      this.overwrite(unfinished, content)
      disk.rename(unfinished, this.ownPath)
    } catch (error) {
      disk.remove(unfinished)
      throw error
    }
  }

  /** The file keeps its size for as long as the content fits. */
  private overwrite(path: string, content: Buffer): void {
    const { disk } = this.store
    const size = disk.stat(path)?.size ?? 0
    const keepsSize = content.length <= size && size <= MAX_SNAPSHOT_BYTES
    const padded = Buffer.alloc(keepsSize ? size : content.length + HEADROOM_BYTES, ' ')
    content.copy(padded)

    withFile(disk, path, 'write', (file) => {
      writeAll(disk, file, padded, 0)
      if (size > padded.length) disk.truncate(file, padded.length)
    })
  }

  /**
   * Each abandoned file replaces the spare, so that one is left of them all. An instance that was
   * only paused makes its file again. Returns the number of snapshots that remain.
   */
  private sweep(): number {
    this.nextSweepAt = performance.now() + SWEEP_INTERVAL_MS

    let remaining = 0
    for (const name of this.store.disk.list(this.pathOf(''))) {
      if (!SNAPSHOT_FILE_NAME.test(name) && !UNFINISHED_FILE_NAME.test(name)) continue

      const path = this.pathOf(name)
      if (this.isAbandoned(path)) this.moveIfThere(path, this.pathOf(SPARE))
      else remaining++
    }
    return remaining
  }

  private isAbandoned(path: string): boolean {
    const { disk } = this.store
    const info = disk.stat(path)
    if (info?.kind !== 'file' || path === this.ownPath) return false
    // A file can lie in the future, after the system's clock was set back.
    if (Math.abs(Date.now() - info.mtimeMs) > ABANDONED_MS) return true

    try {
      const file = readFile(disk, path, MAX_SNAPSHOT_BYTES)
      return file !== undefined && checkStoreSnapshot(file).hasEnded
    } catch (error) {
      // The file is being written at this moment, or is another user's, so only its age can tell.
      if (error instanceof IntegrityError || systemCode(error) === 'EACCES') return false
      throw error
    }
  }

  /** Returns false if there is no such file, as when another instance has moved it first. */
  private moveIfThere(from: string, to: string): boolean {
    try {
      this.store.disk.rename(from, to)
      return true
    } catch (error) {
      if (systemCode(error) === 'ENOENT') return false
      throw error
    }
  }
}
