// An orphaned log is one that no writer can open: its key is lost, or its checkpoint or last chain
// file is damaged. This finds out what can still be known of it, so that its records can be removed.

import type { Checkpoint } from '../../chain/checkpoint.js'
import { LENGTH_BYTES } from '../../chain/frames.js'
import type { Signer } from '../../chain/signer.js'
import { applyEntry } from '../../chain/state.js'
import type { LogState } from '../../chain/state-shape.js'
import { unlessDamaged } from '../../errors.js'
import type { StoreDirectory } from '../files/layout.js'
import { readLeaves } from '../files/leaf-files.js'
import { scanChainFile } from './chain-scan.js'
import {
  type CommittedLog,
  loadCommittedState,
  readCheckpointText,
  readLastChainFile,
  readSegmentEntry,
} from './committed-state.js'
import { salvageLog } from './salvage/salvage.js'

/** What is known of an orphaned log. */
export interface Orphan {
  log: string
  /** Undefined if nothing of its chain can be used. */
  state: LogState | undefined
  /** Whether the state is the committed one, so that only the key is lacking. */
  isIntact: boolean
  /** Whether a hold may be among the entries that are lost. Everything then counts as held. */
  mayLackHold: boolean
}

/** A log as its chain files describe it. */
interface UnvouchedLog {
  committed: CommittedLog
  /** Whether a later chain file, which is lost, may have had a hold. All then counts as held. */
  mayLackHold: boolean
}

/**
 * What the last chain file adds up to, for a log whose checkpoint cannot vouch for it. That says
 * where records lie, and proves nothing. Undefined unless the whole file can be read.
 */
export function unvouchedLog(store: StoreDirectory, log: string): UnvouchedLog | undefined {
  return unlessDamaged(() => {
    const last = readLastChainFile(store, log, Number.MAX_SAFE_INTEGER)
    const { state, cursor } = readSegmentEntry(last)
    const range = { file: last.file, until: Number.MAX_SAFE_INTEGER, isPruned: false }
    for (const { entry, bytes, end } of scanChainFile(last.content, cursor, range)) {
      if (entry) applyEntry(state, entry, LENGTH_BYTES + bytes.length)
      if (end === last.content.length) break
    }

    const checkpoint: Checkpoint = {
      origin: log,
      log,
      size: cursor.tree.size,
      root: cursor.tree.root(),
      handovers: [],
      text: readCheckpointText(store, log) ?? '',
      signedText: '',
      signatures: [],
    }
    const mayLackHold = leavesShowHold(store, log, checkpoint.size)
    if (mayLackHold) {
      for (const file of state.vault) file.held = [0, file.bytes]
    }
    return { committed: { log, checkpoint, state, lineage: [] }, mayLackHold }
  })
}

/** Whether the leaf files, which outlast the chain's damage, mark a hold from index `from` on. */
export function leavesShowHold(store: StoreDirectory, log: string, from = 0): boolean {
  const leaves = readLeaves(store, log, { start: 0, end: Number.MAX_SAFE_INTEGER })
  return [...leaves].some(([index, { mayBeHold }]) => mayBeHold && index >= from)
}

function damagedOrphan(store: StoreDirectory, log: string): Orphan {
  const salvaged = salvageLog(store, log)
  salvaged?.files.close()
  const known = salvaged ?? unvouchedLog(store, log)
  const mayLackHold = known?.mayLackHold ?? leavesShowHold(store, log)
  return { log, state: known?.committed.state, isIntact: false, mayLackHold }
}

/** Undefined if `signer` can write to the log, or if a later key of the same store can. */
export function findOrphan(store: StoreDirectory, log: string, signer: Signer): Orphan | undefined {
  const committed = unlessDamaged(() => loadCommittedState(store, log))
  if (committed === undefined) return damagedOrphan(store, log)

  const isRelated = committed.lineage.some((key) => signer.lineage.includes(key))
  return isRelated ? undefined : { log, state: committed.state, isIntact: true, mayLackHold: false }
}
