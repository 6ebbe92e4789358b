// Sends a log's committed entries and records to the archive, a batch at a time.

import { systemCode } from '@tracehound/core/adapter'
import { type BlockEntry, decodeEntry, hasBlock, IntegrityError } from '@tracehound/core/format'
import {
  blockBytes,
  type CommittedState,
  digestMatches,
  isBlank,
  logPath,
  MAX_CHAIN_FILE_BYTES,
  readFile,
  readFrame,
  readInto,
  type StoreDirectory,
  vaultPath,
  withFile,
} from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { indexOf, recordsIn } from './terms.js'

/** Small enough that building one does not hold up an application's event loop for long. */
const BATCH_BYTES = 1 << 20

export interface Staged {
  size: number
  /** Whether records were blank or gone, which the checkpoint in hand may not explain yet. */
  sawRemovals: boolean
}

/** Undefined if retention has removed the file. */
function readBlock(store: StoreDirectory, log: string, entry: BlockEntry): Buffer | undefined {
  try {
    return withFile(store.disk, logPath(store, log, vaultPath(entry.file)), 'read', (file) =>
      readInto(store.disk, file, Buffer.allocUnsafe(blockBytes(entry.block)), entry.block.offset),
    )
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined
    throw error
  }
}

/** Returns whether a record is blank. Damage is thrown, so that it does not reach the archive. */
function checkBlock(log: string, entry: BlockEntry, content: Buffer): boolean {
  const unmatched = recordsIn(entry, content).filter(
    (record, at) => !digestMatches(record, entry.block.sealed?.hashes ?? entry.block.hashes, at),
  )
  if (content.length < blockBytes(entry.block) || !unmatched.every(isBlank))
    throw new IntegrityError('a record does not match its hash in the chain', {
      log,
      file: vaultPath(entry.file),
      entry: entry.index,
    })
  return unmatched.length > 0
}

/** Returns undefined, having sent nothing, if `from` lies inside a range that has been pruned. */
export async function stage(
  archive: Archive,
  store: StoreDirectory,
  { log, state }: CommittedState,
  from: number,
): Promise<Staged | undefined> {
  const staged: Staged = { size: from, sawRemovals: false }
  const items: object[] = []
  const links: Uint8Array[] = []
  const blocks: Uint8Array[] = []
  let batchBytes = 0
  let sending: Promise<unknown> = Promise.resolve()
  // The next batch is built while the archive works on this one.
  const send = async (end: number): Promise<void> => {
    const values = [
      log,
      staged.size,
      JSON.stringify(items.splice(0)),
      Buffer.concat(links.splice(0)),
      Buffer.concat(blocks.splice(0)),
    ]
    await sending
    sending = archive.query('SELECT tracehound.stage($1, $2, $3, $4, $5)', values)
    sending.catch(() => {})
    staged.size = end
    batchBytes = 0
  }
  for (const file of state.chain.filter(({ end }) => end > from)) {
    const content = readFile(
      store.disk,
      logPath(store, log, `chain/${file.name}`),
      MAX_CHAIN_FILE_BYTES,
    )
    if (content === undefined)
      throw new IntegrityError('the file is missing', { log, file: `chain/${file.name}` })
    for (let index = file.start, offset = 0; index < file.end; ) {
      const frame = readFrame(content, offset)
      const start = index
      offset = frame.end
      index += frame.bytes === undefined ? 2 ** frame.level : 1
      if (index <= from) continue
      if (start < from) return undefined
      const link = frame.bytes === undefined ? frame.hash : frame.bytes
      const entry = frame.bytes && decodeEntry(frame.bytes)
      const item = {
        type: entry?.type ?? 'pruned',
        level: frame.bytes === undefined ? frame.level : 0,
        length: link.length,
      }
      links.push(link)
      batchBytes += link.length
      if (entry && hasBlock(entry)) {
        const block = readBlock(store, log, entry)
        if (
          block === undefined
            ? state.vault.some(({ id }) => id === entry.file)
            : checkBlock(log, entry, block)
        )
          staged.sawRemovals = true
        const { terms, first, last } = indexOf(log, entry, block)
        const listed = entry.block.sizes
          .slice(0, entry.type === 'capture' ? entry.serials.length : undefined)
          .reduce((sum, size) => sum + size, 0)
        items.push({
          ...item,
          file: entry.file,
          offset: entry.block.offset,
          block: block?.length,
          listed,
          terms: `{${terms.join()}}`,
          first,
          last,
        })
        if (block) blocks.push(block)
        batchBytes += block?.length ?? 0
      } else items.push(item)
      if (batchBytes >= BATCH_BYTES || index === state.chain.at(-1)?.end) await send(index)
    }
  }
  await sending
  return staged
}
