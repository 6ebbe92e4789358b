// A store directory, as commands and shippers see it. Reading it, acting on it and copying it all
// begin here, so no other package needs to know where its files lie.

import { join, resolve } from 'node:path'
import type { Checkpoint } from '../chain/checkpoint.js'
import type { Signer } from '../chain/signer.js'
import type { Settings } from '../chain/state-shape.js'
import type { Note } from '../evidence/context.js'
import {
  type ArchivePosition,
  assumedArchivePosition,
  readArchivePosition,
  writeArchivePosition,
} from '../store/files/archive-position.js'
import { type Disk, nodeDisk } from '../store/files/disk.js'
import { readFile } from '../store/files/files.js'
import { findOrMakeSigner, findSigner, type KeySource, keyPath } from '../store/files/key-file.js'
import { replaceKeyAt } from '../store/files/key-replacement.js'
import {
  ACCESS_STORE,
  DEFAULT_DIR,
  isPulled,
  listLogs,
  ownLogs,
  prepareStore,
  type StoreDirectory,
  writeSideFile,
} from '../store/files/layout.js'
import { addSent } from '../store/files/sent-checkpoints.js'
import { diskForStore } from '../store/files/store-disk.js'
import { isCopied } from '../store/log/copied-logs.js'
import { storeSettings } from '../store/log/open-log.js'
import type { OrderKeys } from '../store/orders/submit.js'
import { loadCommittedState, readCheckpointText } from '../store/read/committed-state.js'
import { type Backup, type BackupOptions, backUpStore } from './copy/backup.js'
import { Divergence } from './copy/divergence.js'
import type { LogCopy } from './copy/log-copy.js'
import { type OutgoingLink, readOutgoingLinks } from './copy/outgoing.js'
import { type RestoreFindings, type RestoreOptions, restoreLogs } from './copy/restore.js'
import { findLeftovers, type Leftover, removeLeftovers } from './erase/leftovers.js'
import {
  findUnreadable,
  type UnreadableMatches,
  type UnreadableSearch,
} from './erase/unreadable.js'
import { Operator } from './operator.js'
import { openStoreReader } from './read/checked-store.js'
import type { CommittedLog, ReadOptions, Selector, StoreReader } from './reading.js'
import { type Verification, type VerifyOptions, verifyStore } from './verify/verify-store.js'

/** Making one touches no file. Every method is safe while an application writes to the store. */
export class Store {
  /** An absolute path. */
  readonly dir: string
  private readonly directory: StoreDirectory

  /** `dir` defaults to TRACEHOUND_DIR, else `.tracehound`. */
  constructor(dir?: string, disk: Disk = nodeDisk) {
    this.dir = resolve(dir ?? (process.env.TRACEHOUND_DIR || DEFAULT_DIR))
    this.directory = { disk: diskForStore(this.dir, disk), dir: this.dir }
  }

  // Reading

  /** Empty if there is no store. */
  logIds(): string[] {
    return listLogs(this.directory)
  }

  /** The logs that were written here, and not pulled from an archive. */
  ownLogIds(): string[] {
    return ownLogs(this.directory)
  }

  /** Whether this is a copy of a store, in which no application has run and no log has begun. */
  isCopy(): boolean {
    const logs = ownLogs(this.directory)
    return logs.length > 0 && logs.every((log) => isCopied(this.directory, log))
  }

  /** A log's checkpoint, unchecked. It is the cheap way to see whether a log has moved on. */
  checkpointText(logId: string): string | undefined {
    return readCheckpointText(this.directory, logId)
  }

  /** Checks the log's last chain file only. Throws an IntegrityError if that fails. */
  committed(logId: string): CommittedLog {
    return loadCommittedState(this.directory, logId)
  }

  /**
   * The caps and recipients with which the store was last opened for writing, else the defaults.
   */
  settings(): Settings {
    return storeSettings(this.directory)
  }

  /**
   * Checks every chain, and opens the store. Throws `not_found` if there is none. Close it after.
   */
  read(options: ReadOptions = {}): Promise<StoreReader> {
    return openStoreReader(this.directory, options)
  }

  /** Checks every byte of the store. */
  verify(options: VerifyOptions = {}): Verification {
    return verifyStore(this.directory, options)
  }

  // Acting

  /** Changes the store under these keys, or under one for both. For `note`, see `noteOf`. */
  operator(keys: OrderKeys | Signer, note: Note): Operator {
    const both = 'operator' in keys ? keys : { operator: keys, signer: keys }
    return new Operator(this.directory, both, note)
  }

  /** Searches the vault where entries are lost, for an erasure. */
  findUnreadable(search: UnreadableSearch): UnreadableMatches {
    return findUnreadable(this.directory, search)
  }

  /** What crashes have left. With no selector, all of it counts as a match. */
  findLeftovers(selector?: Selector): Leftover[] {
    return findLeftovers(this.directory, selector)
  }

  /** Call it after each log has had an order that removes evidence. */
  removeLeftovers(leftovers: readonly Leftover[]): void {
    removeLeftovers(this.directory, leftovers)
  }

  /** Call it for a checkpoint that leaves the host. Pruning then keeps it comparable with its log. */
  keepProvable({ log, size }: Checkpoint): void {
    // Nothing prunes a pulled log.
    if (!isPulled(this.directory, log)) addSent(this.directory, log, { asked: [size], fed: [] })
  }

  /** The store inside this one, with the same owner, for accesses to a copy or without the key. */
  accessStore(): Store {
    return new Store(join(this.dir, ACCESS_STORE), this.directory.disk)
  }

  /** Undefined if `source` names no key and the store has none of its own. */
  findSigner(source: KeySource): Signer | undefined {
    return findSigner(this.directory, source)
  }

  /** The store's own key. The store and the key are made if they are not there. */
  findOrMakeSigner(): Signer {
    prepareStore(this.directory)
    return findOrMakeSigner(this.directory, {})
  }

  /** Replaces the key file atomically. If that is a symbolic link, its target is replaced. */
  replaceKeyFile(source: KeySource, signer: Signer): void {
    replaceKeyAt(this.directory, keyPath(this.directory, source), signer.secretText())
  }

  /** Reads a small unsigned file that a command keeps beside the logs, such as `hidden`. */
  readSideFile(name: string, maxBytes: number): string | undefined {
    return readFile(this.directory.disk, join(this.dir, name), maxBytes)?.toString()
  }

  /** Replaces such a file atomically. */
  writeSideFile(name: string, content: string): void {
    writeSideFile(this.directory, join(this.dir, name), content)
  }

  /**
   * Copies the store, with all that was committed before the call, to a new or empty directory, and
   * checks the copy. Damage is copied, what cannot be read is left out, and the result lists both.
   * After an error there is no copy.
   */
  backup(to: string, options: BackupOptions = {}): Promise<Backup> {
    return backUpStore(this.directory, to, options)
  }

  // Copying to an archive and back

  /** How much of a log an archive has. Undefined if the log has never had a shipper. */
  archivePosition(logId: string): ArchivePosition | undefined {
    return readArchivePosition(this.directory, logId)
  }

  /** Whether the log has had a shipper, or may have. */
  isShipped(logId: string): boolean {
    return assumedArchivePosition(this.directory, logId) !== undefined
  }

  /** Where a log stands to the archive's version of it, after a restore. */
  divergence(logId: string): Divergence {
    return new Divergence(this.directory, logId)
  }

  /** Retention reads this, so that it first removes what the archive has. */
  setArchivePosition(logId: string, position: ArchivePosition): void {
    writeArchivePosition(this.directory, logId, position)
  }

  /**
   * A log's links from index `from` to its checkpoint, each with its records. If `from` lies inside
   * a pruned range, the first link stands for that whole range, and so begins before `from`.
   */
  outgoingLinks(log: CommittedLog, from: number): Iterable<OutgoingLink> {
    return readOutgoingLinks(this.directory, log, from)
  }

  /**
   * Rebuilds logs from an archive's copies, without the records that have been erased. It replaces
   * an earlier copy, and refuses to replace a log that was written here.
   */
  restoreLogs(copies: readonly LogCopy[], options: RestoreOptions = {}): Promise<RestoreFindings> {
    return restoreLogs(this.directory, copies, options)
  }
}
