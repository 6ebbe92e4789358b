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
   * Also copies the records that the chain says were erased or cleared, for an erasure that must
   * find them in the archive. Default: false.
   */
  keepRemoved?: boolean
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
    const wasRetention = entry.reason === 'cap' || entry.reason === 'age'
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
  { keepRemoved = false }: RestoreOptions,
): Promise<void> {
  const { chain } = await finalStateOf(copy)
  const files = new LogFiles(disk, path)
  for await (const { index, isPruned, level, bytes, block } of copy.links()) {
    const chainFile = `chain/${chain.findLast(({ start }) => start <= index)?.name}`
    files.write(chainFile, isPruned ? subtreeFrame(level, bytes) : entryFrame(bytes))
    if (isPruned) continue

    const entry = decodeEntry(bytes)
    if (hasBlock(entry) && block) files.write(vaultPath(entry.file), block, entry.block.offset)
    if (!keepRemoved) files.applyRemoval(entry)
  }
  files.finish(copy.checkpoint)
}

/** See `Store.restoreLogs`. A log that an earlier pull made is replaced. */
export async function restoreLogs(
  store: StoreDirectory,
  copies: readonly LogCopy[],
  options: RestoreOptions,
): Promise<void> {
  const { disk } = store
  const own = copies.find(({ id }) => disk.stat(logPath(store, id)) && !isPulled(store, id))
  if (own) {
    const message = `${store.dir} has its own log ${own.id}; pull into another directory`
    throw new TracehoundError('invalid_input', message)
  }

  prepareStore(store)
  for (const copy of copies) {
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
}

/** See `Store.blankPurgedRanges`. */
export function blankPurgedRanges(store: StoreDirectory, log: StoredLog): void {
  for (const { file, ranges } of log.purgedRanges()) {
    zeroRanges(store.disk, logPath(store, log.id, vaultPath(file)), ranges)
  }
}
