// Rebuilds logs from an archive's copies. A rebuilt log also has what its host has since pruned or
// dropped for space.

import { join } from 'node:path'
import { decodeEntry, type Entry, hasBlock, type Runs } from '../../chain/entry.js'
import { entryFrame, subtreeFrame } from '../../chain/frames.js'
import { applyEntry, vaultPath } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import { IntegrityError, TracehoundError } from '../../errors.js'
import type { Disk } from '../../store/files/disk.js'
import { createFile, withFile, writeAll, zeroRanges } from '../../store/files/files.js'
import {
  isPulled,
  logPath,
  prepareStore,
  randomId,
  type StoreDirectory,
  sidePath,
  writeSideFile,
} from '../../store/files/layout.js'
import { openStoreReader } from '../read/checked-store.js'
import { REMOVAL_BY_REASON } from '../read/vault-status.js'
import type { StoredLog } from '../reading.js'
import type { CopiedLink } from './outgoing.js'

/** A log in an archive. Nothing in it is trusted until the rebuilt log has been verified. */
export interface LogCopy {
  id: string
  checkpoint: string
  /** Every link under the checkpoint, in order, with its block. */
  links(): AsyncIterable<CopiedLink>
  /** The links from the last `segment` entry on. They need no blocks. */
  linksFromLastSegment(): AsyncIterable<CopiedLink>
}

/** How to rebuild logs. */
export interface RestoreOptions {
  /**
   * Which removed records to copy all the same, into a temporary store. `purged` keeps those that a
   * `purge` entry covers, so that a check sees whether the archive has blanked them. `all` keeps
   * every one, for an erasure that must find them. Default: `none`.
   */
  keepRemoved?: 'none' | 'purged' | 'all'
  /** Is called before each log, with the number of logs that are done. */
  onProgress?(done: number): void
}

/** The files of a log that is being rebuilt in a temporary directory. */
class LogFiles {
  private readonly disk: Disk
  private readonly path: string
  private readonly sizes = new Map<string, number>()
  private readonly erased = new Map<number, Runs>()

  constructor(disk: Disk, path: string) {
    this.disk = disk
    this.path = path
    for (const folder of ['chain', 'vault']) disk.makeDirectory(join(path, folder))
  }

  /** Without a position, the bytes are appended. */
  write(name: string, bytes: Uint8Array, position: number = this.sizes.get(name) ?? 0): void {
    const mode = this.sizes.has(name) ? 'write' : 'create'
    withFile(this.disk, join(this.path, name), mode, (file) =>
      writeAll(this.disk, file, bytes, position),
    )
    this.sizes.set(name, position + bytes.length)
  }

  /** What the chain says was erased or cleared stays so, even if the archive has not been told. */
  applyRemoval(entry: Entry): void {
    if (entry.type === 'erase') {
      this.erased.set(entry.file, (this.erased.get(entry.file) ?? []).concat(entry.ranges))
    }
    if (entry.type !== 'drop') return
    const wasRetention = REMOVAL_BY_REASON[entry.reason] === 'expired'
    const name = vaultPath(entry.file)
    if (wasRetention || !this.sizes.has(name)) return
    this.sizes.delete(name)
    this.disk.remove(join(this.path, name))
  }

  /** Makes everything durable. */
  finish(checkpoint: string): void {
    const { disk, path } = this
    for (const [file, ranges] of this.erased) zeroRanges(disk, join(path, vaultPath(file)), ranges)
    for (const name of this.sizes.keys()) {
      withFile(disk, join(path, name), 'write', (file) => disk.sync(file))
    }
    createFile(disk, join(path, 'checkpoint'), Buffer.from(checkpoint))
    for (const folder of ['chain', 'vault', '']) disk.syncDirectory(join(path, folder))
  }
}

/** The state at the checkpoint, which says where each chain file begins. */
async function finalStateOf(copy: LogCopy): Promise<LogState> {
  let state: LogState | undefined
  for await (const { bytes } of copy.linksFromLastSegment()) {
    const entry = decodeEntry(bytes)
    if (entry.type === 'segment') state ??= entry.state
    if (state) applyEntry(state, entry, entryFrame(bytes).length)
  }
  if (state === undefined) {
    throw new IntegrityError('the archive has no segment entry', { log: copy.id })
  }
  return state
}

async function buildLog(
  disk: Disk,
  path: string,
  copy: LogCopy,
  { keepRemoved }: RestoreOptions,
): Promise<void> {
  const { chain } = await finalStateOf(copy)
  const files = new LogFiles(disk, path)
  for await (const { index, isPruned, level, bytes, block } of copy.links()) {
    const chainFile = `chain/${chain.findLast(({ start }) => start <= index)?.name}`
    files.write(chainFile, isPruned ? subtreeFrame(level, bytes) : entryFrame(bytes))
    if (isPruned) continue

    const entry = decodeEntry(bytes)
    if (hasBlock(entry) && block) files.write(vaultPath(entry.file), block, entry.block.offset)
    if (keepRemoved !== 'all') files.applyRemoval(entry)
  }
  files.finish(copy.checkpoint)
}

async function restoreLog(
  store: StoreDirectory,
  copy: LogCopy,
  options: RestoreOptions,
): Promise<void> {
  const { disk } = store
  if (disk.stat(logPath(store, copy.id)) && !isPulled(store, copy.id)) {
    const message = `${store.dir} has its own log ${copy.id}; pull into another directory`
    throw new TracehoundError('invalid_input', message)
  }

  prepareStore(store)
  const temporary = sidePath(store, 'tmp', randomId())
  try {
    await buildLog(disk, temporary, copy, options)
    // The log is marked as pulled before it appears, so that no writer can take it.
    writeSideFile(store, sidePath(store, 'pulled', copy.id), '')
    disk.remove(logPath(store, copy.id))
    disk.rename(temporary, logPath(store, copy.id))
    disk.syncDirectory(join(store.dir, 'logs'))
  } finally {
    disk.remove(temporary)
  }
}

/** Overwrites with zeros the ranges of a pulled log that `purge` entries in the store cover. */
export function blankPurgedRanges(store: StoreDirectory, log: StoredLog): void {
  for (const { file, ranges } of log.purgedRanges()) {
    zeroRanges(store.disk, logPath(store, log.id, vaultPath(file)), ranges)
  }
}

/** What was erased in an earlier copy of a log must not come back with a new one. */
async function repeatPurges(store: StoreDirectory, copies: readonly LogCopy[]): Promise<void> {
  const reader = await openStoreReader(store)
  try {
    for (const log of reader.logs) {
      if (copies.some(({ id }) => id === log.id)) blankPurgedRanges(store, log)
    }
  } finally {
    reader.close()
  }
  // A log that cannot be read may record a purge, so the caller has to know.
  const [damage] = reader.damaged
  if (damage) throw damage
}

/** See `Store.restoreLogs`. */
export async function restoreLogs(
  store: StoreDirectory,
  copies: readonly LogCopy[],
  options: RestoreOptions,
): Promise<void> {
  const { keepRemoved = 'none', onProgress } = options
  for (const [done, copy] of copies.entries()) {
    onProgress?.(done)
    await restoreLog(store, copy, options)
  }
  if (keepRemoved === 'none') await repeatPurges(store, copies)
}
