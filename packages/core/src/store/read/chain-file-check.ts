// Checks one chain file on its own, against what the log's state records of it. That is much less
// work than following the whole tree, and finds any damage that a disk does.

import { bytesEqual } from '../../chain/bytes.js'
import { nodeSuite } from '../../chain/node-suite.js'
import type { ChainFile, LogState } from '../../chain/state-shape.js'
import { atPlace, IntegrityError, type Place } from '../../errors.js'
import { logPath, type StoreDirectory } from '../files/layout.js'
import { readStoredBytes } from './bad-sectors.js'
import { type ChainLink, readLink } from './chain-scan.js'
import { MAX_CHAIN_FILE_BYTES } from './committed-state.js'

/** A log, with a state that can be trusted. */
export interface KnownLog {
  store: StoreDirectory
  log: string
  state: LogState
}

function placeOf({ log }: KnownLog, file: ChainFile, entry: number = file.start): Place {
  return { log, file: `chain/${file.name}`, entry }
}

function readStart({ store, log }: KnownLog, file: ChainFile, bytes: number): Buffer {
  const path = logPath(store, log, `chain/${file.name}`)
  return readStoredBytes(store.disk, path, 0, Math.min(bytes, MAX_CHAIN_FILE_BYTES))
}

/** Throws an IntegrityError if the file is missing or short, or is pruned and has another hash. */
export function readChainFile(log: KnownLog, file: ChainFile): Buffer {
  const content = readStart(log, file, file.bytes)
  if (content.length < file.bytes) {
    throw new IntegrityError('the file is missing or cut short', placeOf(log, file))
  }
  if (file.sha256 && !bytesEqual(nodeSuite.sha256(content), file.sha256)) {
    throw new IntegrityError('the pruned file was changed', placeOf(log, file))
  }
  return content
}

/** For a file that an earlier release closed, only the next file's first entry has this hash. */
function lastHashOf(log: KnownLog, file: ChainFile): Uint8Array | undefined {
  if (file.sha256 || file.lastHash) return file.lastHash
  const next = log.state.chain.find(({ start }) => start === file.end)
  if (next === undefined || next.sha256) return undefined
  try {
    return readLink(readStart(log, next, next.headBytes), 0, next.start, undefined).entry?.prev
  } catch (error) {
    // That damage is the next file's, and is found when that file is checked.
    if (error instanceof IntegrityError) return undefined
    throw error
  }
}

/** Yields the links of `content`. None of them is known to be sound until the last has come. */
export function* checkChainFile(
  log: KnownLog,
  file: ChainFile,
  content: Buffer,
): Generator<ChainLink> {
  let last: ChainLink | undefined
  for (let index = file.start; index < file.end; index += 2 ** last.level) {
    const prev = last?.entry && last.hash
    const offset = last?.end ?? 0
    last = atPlace(placeOf(log, file, index), () => {
      const link = readLink(content, offset, index, prev)
      if (link.entry || file.sha256) return link
      throw new IntegrityError('entries are missing, and no prune entry says so')
    })
    yield last
  }

  const lastHash = lastHashOf(log, file)
  if (last && lastHash && !bytesEqual(last.hash, lastHash)) {
    const message = 'the entry was changed: its hash is not the one that the next file records'
    throw new IntegrityError(message, placeOf(log, file, last.index))
  }
}
