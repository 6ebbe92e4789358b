// Works out the state of a log whose last chain file is damaged, from the entries that are known.

import { type Entry, hasBlock } from '../../../chain/entry.js'
import { applyEntry, emptyState, findVaultFile } from '../../../chain/state.js'
import { DEFAULT_SETTINGS, type LogState } from '../../../chain/state-shape.js'
import { IntegrityError } from '../../../errors.js'
import type { SalvagedChain } from './salvaged-chain.js'

/** An order's `hold` entries directly follow its `note`, with at most a `segment` among them. */
const TYPES_BEFORE_HOLD: readonly Entry['type'][] = ['note', 'hold', 'segment']

/** A state, and how far it can be relied on. */
export interface RebuiltState {
  state: LogState
  /** Whether a lost entry may have been a hold. All stored before it then counts as held. */
  mayLackHold: boolean
}

/** Lists a vault file whose `vault` entry is lost. Later files may have been listed already. */
function beginLostFile(state: LogState, entry: Entry, file: number): void {
  const { v, index, time, prev } = entry
  // A capture or a gap has its file's severity, and a note is always in a critical file.
  const severity = 'severity' in entry ? entry.severity : 'critical'
  const nextFile = Math.max(state.nextFile, file + 1)
  state.nextFile = file
  applyEntry(state, { v, index, time, prev, type: 'vault', file, severity }, 0)
  state.nextFile = nextFile
  state.vault.sort((a, b) => a.id - b.id)
}

/** Applies an entry, after making up for the lost ones that began its vault file or added to it. */
function applyAfterLoss(state: LogState, entry: Entry, frameBytes: number): void {
  if (state.chain.length === 0 && entry.type !== 'segment') {
    const { v, index, time, prev } = entry
    applyEntry(state, { v, index, time, prev, type: 'segment', state, frontier: [] }, 0)
  }

  const file = 'file' in entry ? entry.file : undefined
  if (file !== undefined && findVaultFile(state, file) === undefined)
    beginLostFile(state, entry, file)
  if (hasBlock(entry)) {
    const vaultFile = findVaultFile(state, entry.file)
    if (vaultFile) vaultFile.bytes = entry.block.offset
  }

  try {
    applyEntry(state, entry, frameBytes)
  } catch (error) {
    // The entry is about a file that the lost or pruned entries had listed, and that is gone.
    if (!(error instanceof IntegrityError)) throw error
  }
}

function areAllNoHolds(chain: SalvagedChain, start: number, end: number): boolean {
  for (let index = start; index < end; index++) if (!chain.noHolds.has(index)) return false
  return true
}

/**
 * Whether the entries between a known one and the index `end` may include a hold. A leaf file is
 * not signed, so it never overrules a known entry that a hold could follow.
 */
function mayHideHold(chain: SalvagedChain, before: Entry | undefined, end: number): boolean {
  const start = before === undefined ? 0 : before.index + 1
  if (start === end) return false
  const isLoss = chain.lost.some((lost) => lost.start < end && lost.end > start)
  if (!isLoss) return false
  if (end > start + 1 && !areAllNoHolds(chain, start, end)) return true

  const isSegment = chain.ranges.some((file) => file.start === start)
  return !isSegment && before !== undefined && TYPES_BEFORE_HOLD.includes(before.type)
}

/** `firstKey` is used only if no `segment` entry is known. */
export function rebuildState(chain: SalvagedChain, firstKey: string): RebuiltState {
  let state = emptyState(firstKey, DEFAULT_SETTINGS)
  let mayLackHold = false
  let before: Entry | undefined
  const crossLoss = (end: number): void => {
    if (!mayHideHold(chain, before, end)) return
    mayLackHold = true
    for (const file of state.vault) file.held = [0, file.bytes]
  }

  for (const { entry, frameBytes } of chain.history(chain.lastSegment ?? 0)) {
    if (entry.type === 'segment') state = entry.state
    else crossLoss(entry.index)
    applyAfterLoss(state, entry, frameBytes)
    before = entry
  }
  crossLoss(chain.ranges.at(-1)?.end ?? 0)
  return { state, mayLackHold }
}
