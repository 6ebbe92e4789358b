// Reads a log's committed entries and their records in order, for a shipper to send elsewhere.

import {
  type BlockEntry,
  blockBytes,
  decodeEntry,
  type Entry,
  hasBlock,
} from '../../chain/entry.js'
import { type Frame, readFrame } from '../../chain/frames.js'
import { vaultPath } from '../../chain/state.js'
import { IntegrityError, systemCode } from '../../errors.js'
import { readFile, readInto, withFile } from '../../store/files/files.js'
import { logPath, type StoreDirectory } from '../../store/files/layout.js'
import { MAX_CHAIN_FILE_BYTES } from '../../store/read/committed-state.js'
import type { CommittedLog } from '../reading.js'
import { isBlank, matchesStoredHash, recordsIn } from '../record-checks.js'

/** One step of a chain as it travels to an archive and back: an entry, or a pruned range. */
export interface CopiedLink {
  /** The index of the entry, or of the first entry of the range. */
  index: number
  isPruned: boolean
  /** The link stands for 2^level entries. */
  level: number
  /** The entry's bytes, or the root hash of the range. */
  bytes: Uint8Array
  /** The entry's records as they are stored. Undefined if it has none, or their file is gone. */
  block: Uint8Array | undefined
}

/** A link on its way to an archive. */
export interface OutgoingLink extends CopiedLink {
  /** Undefined for a pruned range. */
  entry: Entry | undefined
  /**
   * Whether a record is blank, or its file is gone although the log lists it. The entry that
   * explains this may be newer than the checkpoint that is being shipped.
   */
  hasRemovals: boolean
}

/** Undefined if retention has removed the file. */
export function readBlock(
  store: StoreDirectory,
  log: string,
  entry: BlockEntry,
): Buffer | undefined {
  const path = logPath(store, log, vaultPath(entry.file))
  try {
    return withFile(store.disk, path, 'read', (file) =>
      readInto(store.disk, file, Buffer.allocUnsafe(blockBytes(entry.block)), entry.block.offset),
    )
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined
    throw error
  }
}

/** Returns whether a record has been blanked. Damage is thrown, so that no archive receives it. */
function checkBlock(log: string, entry: BlockEntry, block: Buffer): boolean {
  const unmatched = recordsIn(entry, block).filter(
    (record, position) => !matchesStoredHash(entry, position, record),
  )
  if (block.length < blockBytes(entry.block) || !unmatched.every(isBlank)) {
    const place = { log, file: vaultPath(entry.file), entry: entry.index }
    throw new IntegrityError('a record does not match its hash in the chain', place)
  }
  return unmatched.length > 0
}

function linkOf(
  store: StoreDirectory,
  { log, state }: CommittedLog,
  index: number,
  frame: Frame,
): OutgoingLink {
  const link = { index, block: undefined, hasRemovals: false }
  if (frame.bytes === undefined) {
    return { ...link, isPruned: true, level: frame.level, bytes: frame.hash, entry: undefined }
  }

  const entry = decodeEntry(frame.bytes)
  const entryLink = { ...link, isPruned: false, level: 0, bytes: frame.bytes, entry }
  if (!hasBlock(entry)) return entryLink

  const block = readBlock(store, log, entry)
  const hasRemovals = block
    ? checkBlock(log, entry, block)
    : state.vault.some(({ id }) => id === entry.file)
  return { ...entryLink, block, hasRemovals }
}

/** The frames from the one that holds entry `from` to the checkpoint, unchecked. */
function* readFrames(
  store: StoreDirectory,
  { log, state }: CommittedLog,
  from: number,
): Generator<[index: number, frame: Frame]> {
  for (const { name, start, end } of state.chain) {
    if (end <= from) continue
    const file = `chain/${name}`
    const content = readFile(store.disk, logPath(store, log, file), MAX_CHAIN_FILE_BYTES)
    if (content === undefined) throw new IntegrityError('the file is missing', { log, file })

    let index = start
    let offset = 0
    while (index < end) {
      const frame = readFrame(content, offset)
      const nextIndex = index + (frame.bytes === undefined ? 2 ** frame.level : 1)
      if (nextIndex > from) yield [index, frame]
      index = nextIndex
      offset = frame.end
    }
  }
}

/** The entries from index `from` to the checkpoint that have not been pruned, unchecked. */
export function* readEntries(
  store: StoreDirectory,
  committed: CommittedLog,
  from: number,
): Generator<Entry> {
  for (const [, { bytes }] of readFrames(store, committed, from)) {
    if (bytes !== undefined) yield decodeEntry(bytes)
  }
}

/** See `Store.outgoingLinks`. The archive checks the links against the checkpoint. */
export function* readOutgoingLinks(
  store: StoreDirectory,
  committed: CommittedLog,
  from: number,
): Generator<OutgoingLink> {
  for (const [index, frame] of readFrames(store, committed, from)) {
    yield linkOf(store, committed, index, frame)
  }
}
