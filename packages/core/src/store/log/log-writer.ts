// Appends entries and records to one log, and commits them.

import { dirname } from 'node:path'
import {
  type Block,
  type Entry,
  type EntryBody,
  MAX_ENTRY_BYTES,
  needsFormat2,
} from '../../chain/entry.js'
import { entryFrame } from '../../chain/frames.js'
import { type Frontier, leafHash } from '../../chain/merkle.js'
import { packBorrowed } from '../../chain/messagepack.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { subtractRuns } from '../../chain/runs.js'
import type { Severity } from '../../chain/severity.js'
import type { Signer } from '../../chain/signer.js'
import { applyEntry, fileName, findVaultFile, vaultPath } from '../../chain/state.js'
import type { ChainFile, LogState, VaultFile } from '../../chain/state-shape.js'
import { type IntegrityError, TracehoundError } from '../../errors.js'
import { applyCipher, type DataKeyPool, newIv } from '../files/encryption.js'
import { replaceFile, zeroRanges } from '../files/files.js'
import { type StoreDirectory, sidePath } from '../files/layout.js'
import { type LeafRun, leafOf, removePrunedLeaves, writeLeaves } from '../files/leaf-files.js'
import type { Lock } from '../files/lock.js'
import { findZeroBlocks, makeSparse } from '../files/sparse-files.js'
import type { KnownLog } from '../read/chain-file-check.js'
import { chainFileHasRoom, vaultFileHasRoom } from './file-limits.js'
import { hashRecords, type Records } from './records.js'
import { UnsyncedFiles } from './unsynced-files.js'

/** The log as a new writer finds it, with nothing past its checkpoint. */
export interface WriterStart {
  store: StoreDirectory
  lock: Lock
  /** The log's directory. */
  path: string
  signer: Signer
  state: LogState
  tree: Frontier
  /** The hash of the last entry. */
  prev: Uint8Array
  checkpoint: string
  /** Sees each appended entry, once it is committed. */
  onCommitted?: ((body: EntryBody) => void) | undefined
}

/** Where records were written. These are the `file` and `block` fields of their entry. */
export interface StoredRecords {
  file: number
  block: Block
}

/** The data key that encrypts the vault file to which a severity is being written. */
interface ActiveKey {
  file: number
  /** The index of the `vault` entry that has the wrapped key. */
  entry: number
  plain: Buffer
}

/**
 * Writes to one log. After any error it must be abandoned, because its state is then ahead of the
 * disk, and a sync that has failed cannot be trusted to succeed later. Opening the log again cuts
 * it back to its checkpoint.
 */
export class LogWriter {
  readonly store: StoreDirectory
  readonly lock: Lock
  /** The log's directory. */
  readonly path: string
  /** What the entries add up to, including those that are not committed yet. */
  readonly state: LogState
  signer: Signer
  /** The text of the last checkpoint. */
  checkpoint: string
  /** The number of entries that the last checkpoint covers. */
  committedSize: number
  /** The time given to new entries. */
  time = 0
  /** Set when the vault is to be encrypted. */
  keys: DataKeyPool | undefined
  /** The sizes of checkpoints that have been sent off the host, and are in no file yet. */
  unsavedSent: number[] = []
  /** The files known to be damaged, by their path in the log. None is appended to or pruned. */
  readonly damage: Map<string, IntegrityError> = new Map()
  private readonly tree: Frontier
  private prev: Uint8Array
  private readonly files: UnsyncedFiles
  /** The leaves of the entries that were appended since the last commit. */
  private readonly newLeaves: LeafRun[] = []
  private readonly onCommitted: WriterStart['onCommitted']
  /** The entries that `onCommitted` has yet to see. */
  private readonly newEntries: EntryBody[] = []
  private readonly activeKeys = new Map<Severity, ActiveKey>()
  private closedVaultFile: VaultFile | undefined

  constructor(start: WriterStart) {
    this.store = start.store
    this.lock = start.lock
    this.path = start.path
    this.signer = start.signer
    this.state = start.state
    this.tree = start.tree
    this.prev = start.prev
    this.onCommitted = start.onCommitted
    this.checkpoint = start.checkpoint
    this.committedSize = start.tree.size
    this.files = new UnsyncedFiles(start.store.disk, start.path, start.lock)
  }

  /** The number of entries, including those that are not committed yet. */
  get size(): number {
    return this.tree.size
  }

  /** The log, for those who only read it. */
  get known(): KnownLog {
    return { store: this.store, log: this.lock.log, state: this.state }
  }

  /** Appends an entry, in a new chain file if the last one is full. Returns the entry's index. */
  append(body: EntryBody): number {
    const last = this.state.chain.at(-1)
    const hasRoom = last !== undefined && chainFileHasRoom(last, this.state.settings, this.time)
    // A new file's `segment` entry lets the log be opened again, and vouches for what is intact.
    if (!hasRoom || this.damage.has(`chain/${last.name}`)) this.startChainFile()
    if (this.onCommitted !== undefined) this.newEntries.push(body)
    return this.writeEntry(body)
  }

  /** Closes the last chain file, so that it can be pruned, and begins the next. */
  startChainFile(): void {
    this.writeEntry({ type: 'segment', state: this.state, frontier: this.tree.hashes })
  }

  /** Makes the next records of this severity begin a new vault file. */
  closeVaultFile(severity: Severity): void {
    this.closedVaultFile = this.openVaultFile(severity)
  }

  /** Writes records to the vault. The caller must then append the entry that lists them. */
  writeRecords(severity: Severity, { bytes, sizes, hashes }: Records): StoredRecords {
    const file = this.vaultFileFor(severity)
    const block: Block = { offset: file.bytes, sizes, hashes }

    let stored = bytes
    const key = this.keys === undefined ? undefined : this.activeKeys.get(severity)
    if (key !== undefined) {
      const iv = newIv()
      stored = applyCipher(key.plain, iv, 0, bytes)
      block.sealed = { key: key.entry, iv, hashes: hashRecords(stored, sizes) }
    }

    this.files.write(vaultPath(file.id), stored, file.bytes)
    return { file: file.id, block }
  }

  /** The vault file that the next records of this severity go into, unless they start a new one. */
  openVaultFile(severity: Severity): VaultFile | undefined {
    const { vault, settings } = this.state
    const newest = vault.findLast((file) => file.severity === severity)
    if (newest === undefined || this.damage.has(vaultPath(newest.id))) return undefined
    if (newest === this.closedVaultFile) return undefined
    return vaultFileHasRoom(newest, settings, this.time) ? newest : undefined
  }

  /** Adds a whole new file to the next commit. `file` is its path within the log's directory. */
  addFile(file: string, bytes: Uint8Array): void {
    this.files.write(file, bytes, 0)
  }

  /**
   * Makes everything appended durable, and then carries out the removals that it records. In that
   * order, a crash in between leaves a removal that is pending, which is not taken for tampering.
   */
  commit(): void {
    this.writeCheckpoint()

    const { unlink, zero } = this.state.pending
    if (unlink.length > 0 || zero.length > 0) {
      this.carryOutRemovals()
      this.append({ type: 'swept' })
      this.writeCheckpoint()
    }

    const { store, lock, state } = this
    for (const run of this.newLeaves.splice(0)) writeLeaves(store, lock.log, run, state.key)
    if (unlink.some((file) => file.startsWith('chain/'))) removePrunedLeaves(store, lock.log, state)
  }

  /** Closes the open files after an error. The writer must not be used again. */
  abandon(): void {
    this.files.abandon()
  }

  /** Syncs the files first, so that a checkpoint never covers bytes that a crash could lose. */
  private writeCheckpoint(): void {
    if (this.size === this.committedSize) return

    this.files.sync()
    const { log } = this.lock
    const checkpoint = this.signer.signCheckpoint(log, { size: this.size, root: this.tree.root() })

    this.lock.assertCurrent()
    const temporary = sidePath(this.store, 'tmp', `${log}.checkpoint`)
    replaceFile(this.store.disk, `${this.path}/checkpoint`, temporary, Buffer.from(checkpoint))
    this.checkpoint = checkpoint
    this.committedSize = this.size
    for (const body of this.newEntries.splice(0)) this.onCommitted?.(body)
  }

  private carryOutRemovals(): void {
    const { disk } = this.store
    const { unlink, zero } = this.state.pending
    for (const { file, ranges } of zero) {
      const path = `${this.path}/${vaultPath(file)}`
      const holes = this.mayBeSparse(file) ? findZeroBlocks(disk, path) : []
      zeroRanges(disk, path, holes.length > 0 ? subtractRuns(ranges, holes) : ranges)
    }
    for (const file of unlink) disk.remove(`${this.path}/${file}`)

    const folders = new Set(unlink.map((file) => dirname(file)))
    for (const folder of folders) disk.syncDirectory(`${this.path}/${folder}`)

    // This comes last, because the copies may need the room that the removals have made.
    if (zero.length > 0 && disk.space !== undefined) this.freeEmptiedFiles()
  }

  /** A file that has been dropped since its erasure was recorded may have been emptied before. */
  private mayBeSparse(file: number): boolean {
    return this.store.disk.space !== undefined && findVaultFile(this.state, file)?.emptied !== false
  }

  private freeEmptiedFiles(): void {
    const { store, state, lock } = this
    const temporary = sidePath(store, 'tmp', `${lock.log}.sparse`)
    // A crash leaves the removals pending, so a copy that it left behind is always found here.
    store.disk.remove(temporary)
    for (const file of new Set(state.pending.zero.map(({ file }) => file))) {
      if (!findVaultFile(state, file)?.emptied) continue
      makeSparse(store.disk, `${this.path}/${vaultPath(file)}`, temporary, lock)
    }
  }

  private writeEntry(body: EntryBody): number {
    // Keys are stored in this order. The header has `type` too, so that it comes before `prev`.
    const header = {
      v: this.state.format ?? (needsFormat2(body) ? 2 : 1),
      index: this.size,
      time: this.time,
      type: body.type,
      prev: this.prev,
    }
    const entry = Object.assign(header, body) as Entry
    const bytes = packBorrowed(entry)
    if (bytes.length > MAX_ENTRY_BYTES) {
      throw new TracehoundError(
        'store_failed',
        `a ${body.type} entry would be larger than ${MAX_ENTRY_BYTES} bytes`,
      )
    }

    const frame = entryFrame(bytes)
    this.prev = leafHash(nodeSuite, bytes)
    this.tree.push(this.prev)
    applyEntry(this.state, entry, frame.length)

    // The state already counts the frame, and after a `segment` entry it lists the new file.
    const file = this.state.chain.at(-1) as ChainFile
    this.files.write(`chain/${fileName(file.start)}`, frame, file.bytes - frame.length)
    if (this.newLeaves.at(-1)?.fileStart !== file.start) {
      this.newLeaves.push({ fileStart: file.start, start: entry.index, leaves: [] })
    }
    this.newLeaves.at(-1)?.leaves.push(leafOf(entry, this.prev))
    return entry.index
  }

  /** Returns the vault file for new records of this severity, and starts one if none has room. */
  private vaultFileFor(severity: Severity): VaultFile {
    const { state } = this
    const newest = this.openVaultFile(severity)
    if (newest === undefined) {
      this.appendVaultEntry(state.nextFile, severity)
      return state.vault.at(-1) as VaultFile
    }

    // A writer cannot unwrap the key of an earlier writer, so it goes on in the file with its own.
    const needsKey = this.keys !== undefined && this.activeKeys.get(severity)?.file !== newest.id
    if (needsKey) this.appendVaultEntry(newest.id, severity)
    return newest
  }

  /** Starts a vault file, or gives an existing one a new data key. */
  private appendVaultEntry(file: number, severity: Severity): void {
    if (this.keys === undefined) {
      this.append({ type: 'vault', file, severity })
      return
    }

    const { plain, wrapped } = this.keys.next()
    const entry = this.append({ type: 'vault', file, severity, key: wrapped })
    this.activeKeys.set(severity, { file, entry, plain })
  }
}
