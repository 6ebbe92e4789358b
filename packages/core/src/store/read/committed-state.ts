// Loads a log's committed state from its checkpoint and its last chain file alone.

import { bytesEqual } from '../../chain/bytes.js'
import {
  type Checkpoint,
  checkCheckpoint,
  MAX_CHECKPOINT_BYTES,
  parseCheckpoint,
  parseRecordedKey,
} from '../../chain/checkpoint.js'
import { decodeEntry } from '../../chain/entry.js'
import { readFrame } from '../../chain/frames.js'
import { Frontier } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { applyEntry } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import { atPlace, IntegrityError, TracehoundError } from '../../errors.js'
import { listIfThere, readFile } from '../files/files.js'
import { logPath, type StoreDirectory } from '../files/layout.js'
import { type Cursor, scanChainFile } from './chain-scan.js'

export const MAX_CHAIN_FILE_BYTES: number = 96 * 1024 * 1024
const MAX_READ_ATTEMPTS = 20

export interface CommittedState extends Cursor {
  log: string
  checkpoint: Checkpoint
  state: LogState
  /** The log's verifier keys, oldest first. They are the log's own claim, and not yet trusted. */
  lineage: string[]
}

export function readCheckpointText(store: StoreDirectory, log: string): string | undefined {
  return readFile(
    store.disk,
    logPath(store, log, 'checkpoint'),
    MAX_CHECKPOINT_BYTES + 1,
  )?.toString()
}

function checkSignature(checkpoint: Checkpoint, key: string): string[] {
  let lineage: string[]
  try {
    lineage = checkCheckpoint(nodeSuite, checkpoint, [parseRecordedKey(nodeSuite, key)]).map(
      ({ text }) => text,
    )
  } catch (error) {
    if (error instanceof TracehoundError && error.code === 'unknown_key')
      throw new IntegrityError("the checkpoint is not signed by the log's key")
    throw error
  }
  if (lineage.at(-1) !== key)
    throw new IntegrityError(
      'the checkpoint is signed by a key that the chain did not hand over to',
    )
  if (checkpoint.signatures.length !== 1)
    throw new IntegrityError('the checkpoint has a signature that the log did not make')
  return lineage
}

function readCommittedState(
  store: StoreDirectory,
  log: string,
  text: string | undefined,
): CommittedState {
  const checkpoint = atPlace({ file: 'checkpoint' }, () => {
    if (text === undefined) throw new IntegrityError('the checkpoint is missing')
    const parsed = parseCheckpoint(text)
    if (parsed.log !== log) throw new IntegrityError("the checkpoint is another log's")
    return parsed
  })
  const name = listIfThere(store.disk, logPath(store, log, 'chain')).findLast(
    (each) => /^\d{16}$/.test(each) && Number(each) < checkpoint.size,
  )
  const content =
    name && readFile(store.disk, logPath(store, log, `chain/${name}`), MAX_CHAIN_FILE_BYTES)
  if (!content)
    throw new IntegrityError('the chain file that the checkpoint covers is missing', {
      file: 'chain',
    })
  const file = `chain/${name}`
  const { state, cursor } = atPlace({ file, entry: Number(name) }, () => {
    const { bytes } = readFrame(content, 0)
    const first = bytes && decodeEntry(bytes)
    if (first?.type !== 'segment')
      throw new IntegrityError('the chain file does not open with a segment entry')
    return {
      state: first.state,
      cursor: {
        tree: new Frontier(nodeSuite, Number(name), first.frontier),
        prev: undefined,
      } as Cursor,
    }
  })
  // All links are checked before any entry is applied, so that damage is named where it is.
  const links = [...scanChainFile(content, file, cursor, checkpoint.size, false)]
  const key = links.reduce(
    (current, { entry }) => (entry?.type === 'rotate' ? entry.key : current),
    state.key,
  )
  const lineage = atPlace({ file: 'checkpoint' }, () => checkSignature(checkpoint, key))
  if (!bytesEqual(cursor.tree.root(), checkpoint.root)) {
    throw new IntegrityError('the entries do not add up to the signed root', {
      file,
      entry: checkpoint.size - 1,
    })
  }
  let start = 0
  for (const { entry, end, index } of links) {
    if (entry) atPlace({ file, entry: index }, () => applyEntry(state, entry, end - start))
    start = end
  }
  return { log, checkpoint, state, lineage, ...cursor }
}

/** Runs `read` on the head. If it fails while a writer has moved on, it runs again on the new head. */
export function withCommittedState<T>(
  store: StoreDirectory,
  log: string,
  read: (head: CommittedState) => T,
): T {
  for (let attempt = 1; ; attempt++) {
    const text = readCheckpointText(store, log)
    try {
      return atPlace({ log }, () => read(readCommittedState(store, log, text)))
    } catch (error) {
      if (
        !(error instanceof IntegrityError) ||
        attempt === MAX_READ_ATTEMPTS ||
        readCheckpointText(store, log) === text
      )
        throw error
    }
  }
}

export function loadCommittedState(store: StoreDirectory, log: string): CommittedState {
  return withCommittedState(store, log, (head) => head)
}
