// Carries out an operator's order on one log. Whoever has the log's lock runs this: the
// application's store writer, or the command itself if the log is free.

import type { Runs } from '../../chain/entry.js'
import { pack } from '../../chain/messagepack.js'
import { normalizeRuns, subtractRuns } from '../../chain/runs.js'
import type { Signer } from '../../chain/signer.js'
import { findVaultFile } from '../../chain/state.js'
import type { VaultFile } from '../../chain/state-shape.js'
import { TracehoundError } from '../../errors.js'
import type { Note } from '../../evidence/context.js'
import type { LogWriter } from '../log/log-writer.js'
import { recordsOf } from '../log/records.js'
import { removeFragments } from '../log/recovery.js'
import { removeVaultFile } from '../retention/retention.js'
import { NUMBERS_PER_RANGE, splitRanges } from './split-ranges.js'

/** Held ranges are part of the state that opens each chain file, which must fit in one entry. */
const MAX_HELD_RANGES = 100_000
const MAX_RANGES_PER_ENTRY = 20_000

/** Ranges of bytes in one vault file. */
export interface FileRanges {
  /** The vault file's id. */
  file: number
  ranges: Runs
}

type OrderAction =
  /** Overwrites what is not held. `serials` are the captures that must also leave memory. */
  | { action: 'erase'; files: FileRanges[]; serials: Runs }
  /** Places or lifts a legal hold. */
  | { action: 'hold' | 'release'; files: FileRanges[] }
  /** Removes everything in the vault that is not held. */
  | { action: 'clear' }
  /** Changes to the store's present signing key. */
  | { action: 'rotate' }

/** What an operator asks of one log. Its entries get `time`, and `note` says who and why. */
export type Order = { time: number; note: Note } & OrderAction

type RangeOrder = Extract<Order, { files: FileRanges[] }>

/** Shows that an order was carried out and committed. */
export interface Receipt {
  /** The indexes of the entries that record the order. */
  entries: number[]
  /** The text of a checkpoint that covers those entries. */
  checkpoint: string
  /** The verifier key that signed the checkpoint. */
  key: string
}

/**
 * Stores a note, and returns the index of its entry. Notes go to the vault at the highest severity,
 * so that retention removes them last.
 */
export function appendNote(writer: LogWriter, note: Note): number {
  const { file, block } = writer.writeRecords('critical', recordsOf([pack(note)]))
  return writer.append({ type: 'note', file, block })
}

/** Throws, before anything is written, if the order cannot be carried out. */
export function checkOrder(writer: LogWriter, order: Order): void {
  if (order.action !== 'hold') return

  const held = writer.state.vault.map((file) => file.held)
  const wanted = order.files.map((file) => file.ranges)
  const numbers = [...held, ...wanted].reduce((total, runs) => total + runs.length, 0)
  if (numbers / NUMBERS_PER_RANGE > MAX_HELD_RANGES) {
    throw new TracehoundError(
      'invalid_input',
      `a log holds at most ${MAX_HELD_RANGES} ranges of records; ` +
        'export the evidence, or release other holds',
    )
  }
}

/** Does nothing unless the signer's key is a successor of the log's. */
function rotateKey(writer: LogWriter, signer: Signer): void {
  const logKey = writer.state.key
  const isSuccessor = signer.key.text !== logKey && signer.lineage.includes(logKey)
  if (!isSuccessor) return

  writer.append({ type: 'rotate', key: signer.key.text })
  writer.signer = signer
}

function clearVault(writer: LogWriter, note: Note): void {
  for (const file of [...writer.state.vault]) removeVaultFile(writer, file, 'clear')
  // The note comes last, or it would be cleared with the rest.
  appendNote(writer, note)
}

/** Sorts and merges the ranges, and leaves out whatever lies past the end of the file. */
function rangesWithin(file: VaultFile, ranges: Runs): Runs {
  const pastTheEnd = [file.bytes, Number.MAX_SAFE_INTEGER - file.bytes]
  return subtractRuns(normalizeRuns(ranges), pastTheEnd)
}

/** Erases, holds or releases the order's ranges in one vault file. `note` is an entry's index. */
function applyToFile(
  writer: LogWriter,
  action: RangeOrder['action'],
  wanted: FileRanges,
  note: number,
): void {
  // Retention may have removed the file since the order was written.
  const file = findVaultFile(writer.state, wanted.file)
  if (file === undefined) return

  const inFile = rangesWithin(file, wanted.ranges)
  if (action === 'erase') {
    const notHeld = subtractRuns(inFile, file.held)
    for (const ranges of splitRanges(notHeld, MAX_RANGES_PER_ENTRY)) {
      writer.append({ type: 'erase', file: file.id, ranges, reason: 'request', note })
    }
  } else {
    for (const ranges of splitRanges(inFile, MAX_RANGES_PER_ENTRY)) {
      writer.append({ type: action, file: file.id, ranges, note })
    }
  }

  // An emptied file remained only for its holds, and retention does not look at it again. So what
  // is released goes now, and the file goes with its last hold.
  const hasUnheldRecords = action === 'release' || file.held.length === 0
  if (file.emptied && hasUnheldRecords) removeVaultFile(writer, file, 'request', { note })
}

function applyToFiles(writer: LogWriter, order: RangeOrder): void {
  if (order.files.length === 0) return

  const note = appendNote(writer, order.note)
  for (const wanted of order.files) applyToFile(writer, order.action, wanted, note)
}

/** Whether the order removes evidence, so that every other copy of it must go too. */
export function removesEvidence(order: Order): boolean {
  return order.action === 'erase' || order.action === 'clear'
}

/** Carries out and commits an order. `currentSigner` reads the signing key again, to rotate. */
export function applyOrder(writer: LogWriter, order: Order, currentSigner: () => Signer): Receipt {
  writer.time = order.time
  const firstIndex = writer.size

  if (order.action === 'rotate') rotateKey(writer, currentSigner())
  else if (order.action === 'clear') clearVault(writer, order.note)
  else applyToFiles(writer, order)

  if (removesEvidence(order)) removeFragments(writer.store, writer.lock.log)

  // The entries are counted before the commit, which may append a `swept` entry of its own.
  const entries = Array.from({ length: writer.size - firstIndex }, (_, at) => firstIndex + at)
  writer.commit()
  return { entries, checkpoint: writer.checkpoint, key: writer.state.key }
}
