// Loads a log's committed state from its checkpoint and its last chain file alone. That is enough,
// because each chain file opens with the state and the tree's hashes of everything before it.

import { bytesEqual } from '../../chain/bytes.js'
import {
  type Checkpoint,
  checkCheckpoint,
  MAX_CHECKPOINT_BYTES,
  parseCheckpoint,
} from '../../chain/checkpoint.js'
import { decodeEntry } from '../../chain/entry.js'
import { readFrame } from '../../chain/frames.js'
import { Frontier } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { applyEntry } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import { parseRecordedKey } from '../../chain/verifier-key.js'
import { atPlace, IntegrityError, TracehoundError } from '../../errors.js'
import { listIfThere, readFile } from '../files/files.js'
import { logPath, type StoreDirectory } from '../files/layout.js'
import { type ChainLink, type Cursor, scanChainFile } from './chain-scan.js'

/** The most that is read of one chain file, so that a forged one cannot exhaust memory. */
export const MAX_CHAIN_FILE_BYTES: number = 96 * 1024 * 1024
/** How often a read is tried while a running writer keeps changing the log under it. */
export const MAX_READ_ATTEMPTS = 20
/** An unpruned chain file is named after the index of its first entry. */
const UNPRUNED_FILE_NAME = /^\d{16}$/

/** A log as of its checkpoint. */
export interface CommittedLog {
  readonly log: string
  readonly checkpoint: Checkpoint
  /** What the log's entries add up to. */
  readonly state: LogState
  /** The log's verifier keys, oldest first. They are the log's own word, and not yet trusted. */
  readonly lineage: readonly string[]
}

/** As a cursor, it stands after the last committed entry. */
export interface CommittedState extends CommittedLog, Cursor {}

interface LastChainFile {
  /** The path within the log's directory. */
  file: string
  /** The index of the file's first entry. */
  start: number
  content: Buffer
}

/** Returns the log's checkpoint, unchecked, or undefined if it has none. */
export function readCheckpointText(store: StoreDirectory, log: string): string | undefined {
  // The extra byte lets the parser see that a checkpoint is too long.
  const maxBytes = MAX_CHECKPOINT_BYTES + 1
  return readFile(store.disk, logPath(store, log, 'checkpoint'), maxBytes)?.toString()
}

/** Throws an IntegrityError unless the text is a checkpoint of this log. It checks no signature. */
export function parseCheckpointOf(log: string, text: string | undefined): Checkpoint {
  if (text === undefined) throw new IntegrityError('the checkpoint is missing')

  const checkpoint = parseCheckpoint(text)
  if (checkpoint.log !== log) throw new IntegrityError("the checkpoint is another log's")
  return checkpoint
}

/** Reads the file with the last committed entry. Any later file is not committed yet. */
export function readLastChainFile(store: StoreDirectory, log: string, size: number): LastChainFile {
  const names = listIfThere(store.disk, logPath(store, log, 'chain'))
  const name = names.findLast((each) => UNPRUNED_FILE_NAME.test(each) && Number(each) < size)
  if (name !== undefined) {
    const file = `chain/${name}`
    const content = readFile(store.disk, logPath(store, log, file), MAX_CHAIN_FILE_BYTES)
    if (content !== undefined) return { file, start: Number(name), content }
  }
  throw new IntegrityError('the chain file that the checkpoint covers is missing', {
    file: 'chain',
  })
}

/** Returns the state and the position before the file's first entry, as that entry gives them. */
export function readSegmentEntry({ content, start }: LastChainFile): {
  state: LogState
  cursor: Cursor
} {
  const { bytes } = readFrame(content, 0)
  const first = bytes === undefined ? undefined : decodeEntry(bytes)
  if (first?.type !== 'segment') {
    throw new IntegrityError('the chain file does not open with a segment entry')
  }

  const tree = new Frontier(nodeSuite, start, first.frontier)
  return { state: first.state, cursor: { tree, prev: undefined } }
}

function keyAfterRotations(firstKey: string, links: readonly ChainLink[]): string {
  let key = firstKey
  for (const { entry } of links) {
    if (entry?.type === 'rotate') key = entry.key
  }
  return key
}

/** Checks that `key`, and no other, signed the checkpoint. Returns the keys that lead to it. */
export function checkSignature(checkpoint: Checkpoint, key: string): string[] {
  let lineage: string[]
  try {
    const keys = checkCheckpoint(nodeSuite, checkpoint, [parseRecordedKey(nodeSuite, key)])
    lineage = keys.map(({ text }) => text)
  } catch (error) {
    if (error instanceof TracehoundError && error.code === 'unknown_key') {
      throw new IntegrityError("the checkpoint is not signed by the log's key")
    }
    throw error
  }

  if (lineage.at(-1) !== key) {
    throw new IntegrityError(
      'the checkpoint is signed by a key that the chain did not hand over to',
    )
  }
  if (checkpoint.signatures.length !== 1) {
    throw new IntegrityError('the checkpoint has a signature that the log did not make')
  }
  return lineage
}

function applyLinks(state: LogState, links: readonly ChainLink[], file: string): void {
  let frameStart = 0
  for (const { entry, end, index } of links) {
    const frameBytes = end - frameStart
    if (entry) atPlace({ file, entry: index }, () => applyEntry(state, entry, frameBytes))
    frameStart = end
  }
}

/** Makes one attempt to load the state. It yields the length of each frame that it has checked. */
export function* committedStateInSteps(
  store: StoreDirectory,
  log: string,
  checkpointText: string | undefined,
): Generator<number, CommittedState> {
  const checkpoint = atPlace({ file: 'checkpoint' }, () => parseCheckpointOf(log, checkpointText))
  const last = readLastChainFile(store, log, checkpoint.size)
  const { file } = last
  const { state, cursor } = atPlace({ file, entry: last.start }, () => readSegmentEntry(last))

  // Everything is checked before any entry is applied. A changed entry could otherwise make a
  // later, honest one fail to apply, and the error would name the wrong entry.
  const range = { file, until: checkpoint.size, isPruned: false }
  const links: ChainLink[] = []
  for (const link of scanChainFile(last.content, cursor, range)) {
    yield link.end - (links.at(-1)?.end ?? 0)
    links.push(link)
  }
  const key = keyAfterRotations(state.key, links)
  const lineage = atPlace({ file: 'checkpoint' }, () => checkSignature(checkpoint, key))
  if (!bytesEqual(cursor.tree.root(), checkpoint.root)) {
    throw new IntegrityError('the entries do not add up to the signed root', {
      file,
      entry: checkpoint.size - 1,
    })
  }

  applyLinks(state, links, file)
  return { log, checkpoint, state, lineage, tree: cursor.tree, prev: cursor.prev }
}

function readCommittedState(
  store: StoreDirectory,
  log: string,
  checkpointText: string | undefined,
): CommittedState {
  const steps = committedStateInSteps(store, log, checkpointText)
  while (true) {
    const step = steps.next()
    if (step.done) return step.value
  }
}

/** What a writer removes is not listed in its next state, so it cannot fail a check twice. */
function isSameDamage(error: IntegrityError, previous: IntegrityError | undefined): boolean {
  const { file, entry } = error.place
  return entry !== undefined && entry === previous?.place.entry && file === previous.place.file
}

/**
 * Runs `read` on the log's committed state. A running writer can remove files meanwhile, which
 * looks like damage. So if a check fails and the checkpoint has changed, `read` runs again on the
 * new state.
 */
export function withCommittedState<T>(
  store: StoreDirectory,
  log: string,
  read: (committed: CommittedState) => T,
): T {
  let previous: IntegrityError | undefined
  for (let attempt = 1; ; attempt++) {
    const checkpointText = readCheckpointText(store, log)
    try {
      return atPlace({ log }, () => read(readCommittedState(store, log, checkpointText)))
    } catch (error) {
      if (!(error instanceof IntegrityError) || attempt === MAX_READ_ATTEMPTS) throw error

      const writerMovedOn = readCheckpointText(store, log) !== checkpointText
      if (!writerMovedOn || isSameDamage(error, previous)) throw error
      previous = error
    }
  }
}

/** Throws an IntegrityError if the checkpoint or the last chain file fails its check. */
export function loadCommittedState(store: StoreDirectory, log: string): CommittedState {
  return withCommittedState(store, log, (committed) => committed)
}
