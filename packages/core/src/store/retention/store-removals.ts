// Carries out, in one log, that log's part of the plan for the store's cap.

import { findVaultFile } from '../../chain/state.js'
import { assumedArchivePosition } from '../files/archive-position.js'
import type { LogWriter } from '../log/log-writer.js'
import { type EvidenceUsage, type HistoryUsage, isHeld, savingOf } from './log-usage.js'
import { chooseFilesToPrune } from './prune-choice.js'
import { removeVaultFile } from './remove-file.js'
import { hasNewestEvidence, pruneIfRoom, type RemovedFile } from './retention.js'
import type { Removal } from './store-plan.js'
import type { WorkBudget } from './work-budget.js'

/** Deleting a vault file is taken to be as much work as reading this many bytes of the chain. */
const DELETION_WORK_BYTES = 32 * 1024

/** What carrying out removals needs besides the log. */
export interface RemovalContext {
  budget: WorkBudget
  /** Is given each vault file that is removed, before the commit. */
  onRemoved(removed: RemovedFile, log: string): void
}

function prune(writer: LogWriter, { id }: HistoryUsage, { budget }: RemovalContext): void {
  const { state } = writer
  const file = state.chain.find(({ start }) => start === id)
  if (file === undefined || savingOf(state, file) === 0 || !budget.allows(file.bytes)) return

  if (file === state.chain.at(-1)) {
    writer.startChainFile()
    writer.commit()
  }
  const files = chooseFilesToPrune(writer, (other) => other === file)
  if (files.length === 0) return
  pruneIfRoom(writer, files, assumedArchivePosition(writer.store, writer.lock.log))
  writer.commit()
}

function drop(writer: LogWriter, { id, unshipped }: EvidenceUsage, context: RemovalContext): void {
  const file = findVaultFile(writer.state, id)
  if (file === undefined || isHeld(file) || !context.budget.allows(DELETION_WORK_BYTES)) return

  const wasNew = hasNewestEvidence(writer, file)
  removeVaultFile(writer, file, 'cap', unshipped ? { unshipped } : {})
  context.onRemoved({ file, unshipped, wasNew }, writer.lock.log)
}

/**
 * Appends and commits the removals, as far as the budget goes. The plan may be older than the log,
 * so whatever has gone or been put on hold since is passed over.
 */
export function carryOutRemovals(
  writer: LogWriter,
  removals: readonly Removal[],
  context: RemovalContext,
): void {
  for (const removal of removals) {
    if (removal.kind === 'history') prune(writer, removal, context)
    else drop(writer, removal, context)
  }
  writer.commit()
}
