// Rebuilds logs from the archive. They keep what the host has since pruned or dropped for space.

import { join } from 'node:path'
import { TracehoundError } from '@tracehound/core/adapter'
import { decodeEntry, hasBlock, IntegrityError, type Runs } from '@tracehound/core/format'
import {
  applyEntry,
  createFile,
  entryFrame,
  isPulled,
  LOG_ID,
  type LogState,
  logPath,
  prepareStore,
  randomId,
  type StoreDirectory,
  sidePath,
  subtreeFrame,
  vaultPath,
  withFile,
  writeAll,
  writeSideFile,
  zeroRanges,
} from '@tracehound/core/store'
import type { Archive } from './connection.js'

const PAGE_BYTES = 8 * 1024 * 1024
const MAX_PAGE_ROWS = 2000

export interface ArchivedLog {
  id: string
  checkpoint: string
  size: number
}

interface Row {
  idx: number
  type: string
  level: number
  bytes: Buffer
  block: Buffer | null
}

/** `only` narrows the logs. Those that record an erasure in others always come along. */
export async function archivedLogs(
  archive: Archive,
  only?: readonly string[],
): Promise<ArchivedLog[]> {
  const logs = await archive.query<ArchivedLog>(
    "SELECT id, checkpoint, size FROM tracehound.logs WHERE size > 0 AND ($1::text[] IS NULL OR id = ANY($1) OR id IN (SELECT log FROM tracehound.entries WHERE type = 'purge')) ORDER BY id",
    [only],
  )
  return logs.filter(({ id }) => LOG_ID.test(id))
}

async function* rowsOf(
  archive: Archive,
  { id, size }: ArchivedLog,
  from: number,
  withBlocks: boolean,
): AsyncGenerator<Row> {
  const page = `SELECT *, sum(length(bytes) + coalesce(length(block), 0)) OVER (ORDER BY idx ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before FROM tracehound.entries WHERE log = $1 AND idx >= $2 AND idx < $3 ORDER BY idx LIMIT ${MAX_PAGE_ROWS}`
  for (let next = from; next < size; ) {
    const rows = await archive.query<Row>(
      `SELECT idx, type, level, bytes, ${withBlocks ? 'block' : 'NULL AS block'} FROM (${page}) AS page WHERE coalesce(before, 0) < ${PAGE_BYTES} ORDER BY idx`,
      [id, next, size],
    )
    if (rows.length === 0)
      throw new IntegrityError('the archive lacks the entry', { log: id, entry: next })
    for (const row of rows) {
      if (row.idx !== next)
        throw new IntegrityError('the archive lacks the entry', { log: id, entry: next })
      next += 2 ** row.level
      yield row
    }
  }
}

/** The state says where each chain file begins, and the last segment entry holds it. */
async function finalState(archive: Archive, log: ArchivedLog): Promise<LogState> {
  const [last] = await archive.query<{ idx: number | null }>(
    "SELECT max(idx) AS idx FROM tracehound.entries WHERE type = 'segment' AND log = $1 AND idx < $2",
    [log.id, log.size],
  )
  let state: LogState | undefined
  for await (const { bytes } of rowsOf(archive, log, last?.idx ?? 0, false)) {
    const entry = decodeEntry(bytes)
    if (entry.type === 'segment') state ??= entry.state
    if (state) applyEntry(state, entry, entryFrame(bytes).length)
  }
  if (state === undefined)
    throw new IntegrityError('the archive has no segment entry', { log: log.id })
  return state
}

async function build(
  archive: Archive,
  { disk }: StoreDirectory,
  log: ArchivedLog,
  path: string,
  asStored: boolean,
): Promise<void> {
  const { chain } = await finalState(archive, log)
  const sizes = new Map<string, number>()
  const erased = new Map<number, Runs>()
  const write = (name: string, bytes: Uint8Array, position: number): void => {
    withFile(disk, join(path, name), sizes.has(name) ? 'write' : 'create', (file) =>
      writeAll(disk, file, bytes, position),
    )
    sizes.set(name, position + bytes.length)
  }
  for (const folder of ['chain', 'vault']) disk.makeDirectory(join(path, folder))
  for await (const { idx, type, level, bytes, block } of rowsOf(archive, log, 0, true)) {
    const name = `chain/${chain.findLast(({ start }) => start <= idx)?.name}`
    write(
      name,
      type === 'pruned' ? subtreeFrame(level, bytes) : entryFrame(bytes),
      sizes.get(name) ?? 0,
    )
    const entry = type === 'pruned' ? undefined : decodeEntry(bytes)
    if (entry && hasBlock(entry) && block) write(vaultPath(entry.file), block, entry.block.offset)
    if (asStored) continue
    // What the chain says is erased or cleared stays so, even where the archive has not been told.
    if (entry?.type === 'erase')
      erased.set(entry.file, (erased.get(entry.file) ?? []).concat(entry.ranges))
    if (
      entry?.type === 'drop' &&
      entry.reason !== 'cap' &&
      entry.reason !== 'age' &&
      sizes.delete(vaultPath(entry.file))
    )
      disk.remove(join(path, vaultPath(entry.file)))
  }
  for (const [file, ranges] of erased) zeroRanges(disk, join(path, vaultPath(file)), ranges)
  for (const name of sizes.keys())
    withFile(disk, join(path, name), 'write', (file) => disk.sync(file))
  createFile(disk, join(path, 'checkpoint'), Buffer.from(log.checkpoint))
  for (const folder of ['chain', 'vault', '']) disk.syncDirectory(join(path, folder))
}

/**
 * A log that an earlier pull made is replaced. One that was written here is never touched.
 * `asStored` also copies records that the chain says are gone, for an erasure that must find them.
 */
export async function pullLogs(
  archive: Archive,
  store: StoreDirectory,
  logs: readonly ArchivedLog[],
  asStored = false,
): Promise<void> {
  const { disk } = store
  const own = logs.find(({ id }) => disk.stat(logPath(store, id)) && !isPulled(store, id))
  if (own)
    throw new TracehoundError(
      'invalid_input',
      `${store.dir} has its own log ${own.id}; pull into another directory`,
    )
  prepareStore(store)
  for (const log of logs) {
    const temporary = sidePath(store, 'tmp', randomId())
    try {
      await build(archive, store, log, temporary, asStored)
      writeSideFile(store, sidePath(store, 'pulled', log.id), '')
      disk.remove(logPath(store, log.id))
      disk.rename(temporary, logPath(store, log.id))
      disk.syncDirectory(join(store.dir, 'logs'))
    } finally {
      disk.remove(temporary)
    }
  }
}
