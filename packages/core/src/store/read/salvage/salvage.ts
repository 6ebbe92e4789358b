// Opens a log that has failed its check, for what its checkpoint still vouches for.

import type { Checkpoint } from '../../../chain/checkpoint.js'
import { unlessDamaged } from '../../../errors.js'
import { listIfThere } from '../../files/files.js'
import { logPath, type StoreDirectory } from '../../files/layout.js'
import { readLeafHeader, readLeaves } from '../../files/leaf-files.js'
import { ChainFiles } from '../chain-files.js'
import type { CommittedLog } from '../committed-state.js'
import {
  checkSignature,
  loadCommittedState,
  MAX_READ_ATTEMPTS,
  parseCheckpointOf,
  readCheckpointText,
} from '../committed-state.js'
import type { FileRange } from './find-frames.js'
import { rebuildState } from './rebuilt-state.js'
import { SalvagedChain } from './salvaged-chain.js'

/** The index of a file's first entry, and for a pruned file the log's size when it was written. */
const CHAIN_FILE_NAME = /^(\d{16})(?:-(\d+))?$/
/** What follows the name in a verifier key: 8 hex digits, and 33 bytes in base64. */
const VERIFIER_KEY = /\+[0-9a-f]{8}\+[A-Za-z0-9+/]{44}/
const MAX_KEY_SEARCH_BYTES = 1024

/** A damaged log. Its chain files stay open until `files` is closed. */
export interface SalvagedLog {
  committed: CommittedLog
  chain: SalvagedChain
  files: ChainFiles
  /** Whether the last chain file is damaged, so that no writer can open the log. */
  isStateRebuilt: boolean
  /** See `RebuiltState`. */
  mayLackHold: boolean
}

interface OpenedFiles {
  checkpoint: Checkpoint
  /** Undefined if the last chain file is damaged. */
  committed: CommittedLog | undefined
  ranges: readonly FileRange[]
}

/** The chain files as their names give them, for a log whose state cannot be loaded. */
function rangesOnDisk(store: StoreDirectory, { log, size }: Checkpoint): FileRange[] {
  const byStart = new Map<number, { name: string; writtenAt: number }>()
  for (const name of listIfThere(store.disk, logPath(store, log, 'chain'))) {
    const [, start, prunedAt] = CHAIN_FILE_NAME.exec(name) ?? []
    const writtenAt = Number(prunedAt ?? start)
    const isNewest = writtenAt > (byStart.get(Number(start))?.writtenAt ?? -1)
    if (isNewest && Number(start) <= writtenAt && writtenAt < size) {
      byStart.set(Number(start), { name, writtenAt })
    }
  }

  const starts = [...byStart.keys()]
  return [...byStart].map(([start, { name }], at) => ({ name, start, end: starts[at + 1] ?? size }))
}

function openFiles(store: StoreDirectory, files: ChainFiles): OpenedFiles {
  const { log } = files
  for (let attempt = 1; ; attempt++) {
    const committed = unlessDamaged(() => loadCommittedState(store, log))
    const checkpoint =
      committed?.checkpoint ?? parseCheckpointOf(log, readCheckpointText(store, log))
    const ranges = committed?.state.chain ?? rangesOnDisk(store, checkpoint)
    for (const file of ranges) unlessDamaged(() => files.open(file))
    const hasAll = ranges.every(({ name }) => files.has(name))

    // A running writer may have pruned the missing files since the state was read.
    const isSettled = hasAll || readCheckpointText(store, log) === checkpoint.text
    if (isSettled || attempt === MAX_READ_ATTEMPTS) return { checkpoint, committed, ranges }
    files.close()
  }
}

/**
 * The key that the first entry names, or else a leaf file, for a log with no `segment` entry that
 * can be read. A log's key is only ever its own word, and the checkpoint's signature shows whether
 * this is the one.
 */
function firstKeyOf(store: StoreDirectory, files: ChainFiles, opened: OpenedFiles): string {
  const { ranges, checkpoint } = opened
  const first = ranges[0]
  const text = first && files.readWhole(first.name).toString('latin1', 0, MAX_KEY_SEARCH_BYTES)
  const name = checkpoint.origin.slice(0, checkpoint.origin.lastIndexOf('/'))
  const keys = [text ?? '', readLeafHeader(store, files.log)].map(
    (each) => name + (VERIFIER_KEY.exec(each)?.[0] ?? ''),
  )
  return keys.find((key) => unlessDamaged(() => checkSignature(checkpoint, key))) ?? name
}

function salvageFiles(store: StoreDirectory, files: ChainFiles): SalvagedLog | undefined {
  const opened = openFiles(store, files)
  const { checkpoint, committed, ranges } = opened
  const chain = new SalvagedChain(files, ranges, checkpoint, (file) =>
    readLeaves(store, files.log, file),
  )
  if (chain.isEmpty) return undefined
  if (committed) return { committed, chain, files, isStateRebuilt: false, mayLackHold: false }

  const { state, mayLackHold } = rebuildState(chain, firstKeyOf(store, files, opened))
  const lineage = checkSignature(checkpoint, state.key)
  const rebuilt = { log: files.log, checkpoint, state, lineage }
  return { committed: rebuilt, chain, files, isStateRebuilt: true, mayLackHold }
}

/** Undefined if the checkpoint is damaged too, or if it vouches for nothing that is left. */
export function salvageLog(store: StoreDirectory, log: string): SalvagedLog | undefined {
  const files = new ChainFiles(store, log)
  let salvaged: SalvagedLog | undefined
  try {
    salvaged = unlessDamaged(() => salvageFiles(store, files))
    return salvaged
  } finally {
    if (salvaged === undefined) files.close()
  }
}
