// Carries out an operator's order on one log. Whoever has the log's lock runs this: the
// application's store writer, or the command itself if the log is free.

import type { EntryOf, Runs } from '../../chain/entry.js'
import { pack } from '../../chain/messagepack.js'
import { normalizeRuns, subtractRuns } from '../../chain/runs.js'
import type { Signer } from '../../chain/signer.js'
import { findVaultFile } from '../../chain/state.js'
import type { VaultFile } from '../../chain/state-shape.js'
import type { Note } from '../../evidence/context.js'
import type { LogWriter } from '../log/log-writer.js'
import { recordsOf } from '../log/records.js'
import { hasFragments, removeFragments } from '../log/recovery.js'
import { removeVaultFile } from '../retention/remove-file.js'
import {
  type Authority,
  type HoldRanges,
  type Order,
  type OrderOf,
  type Receipt,
  removesEvidence,
} from './order.js'
import { splitRanges } from './split-ranges.js'

const MAX_RANGES_PER_ENTRY = 20_000

/** The fields of a `note` entry besides its record. */
type NoteFields = Pick<
  EntryOf<'note'>,
  'operator' | 'unsigned' | 'replaces' | 'replacesIn' | 'about'
>

/** Where a note is. These are the fields by which a later entry refers to it. */
export interface StoredNote {
  /** The index of its entry. */
  note: number
  /** The id of its vault file. */
  file: number
}

/** An order, with whose it is. */
export type AuthorisedOrder = Order & { authority: Authority }

/** Notes go to the vault at the highest severity, so that retention comes to them last. */
export function appendNote(writer: LogWriter, note: Note, fields: NoteFields = {}): StoredNote {
  const { file, block } = writer.writeRecords('critical', recordsOf([pack(note)]))
  return { note: writer.append({ type: 'note', file, block, ...fields }), file }
}

/** Does nothing unless the signer's key is a successor of the log's. */
function rotateKey(writer: LogWriter, signer: Signer): void {
  const logKey = writer.state.key
  const isSuccessor = signer.key.text !== logKey && signer.lineage.includes(logKey)
  if (!isSuccessor) return

  writer.append({ type: 'rotate', key: signer.key.text })
  writer.signer = signer
}

function clearVault(writer: LogWriter, order: AuthorisedOrder): void {
  const files = [...writer.state.vault]
  // The note must not lie in a file that is cleared.
  writer.closeVaultFile('critical')
  const { note } = appendNote(writer, order.note, order.authority)
  for (const file of files) removeVaultFile(writer, file, 'clear', { note })
}

/** Sorts and merges the ranges, and leaves out whatever lies past the end of the file. */
function rangesWithin(file: VaultFile, ranges: Runs): Runs {
  const pastTheEnd = [file.bytes, Number.MAX_SAFE_INTEGER - file.bytes]
  return subtractRuns(normalizeRuns(ranges), pastTheEnd)
}

function erase(writer: LogWriter, order: OrderOf<'erase'> & AuthorisedOrder): void {
  if (order.files.length === 0 && !hasFragments(writer.store, writer.lock.log)) return

  // The lengths are taken first, so that no range can reach the notes that record this order.
  const wanted = order.files.flatMap(({ file: id, ranges }) => {
    // Retention may have removed the file since the order was written.
    const file = findVaultFile(writer.state, id)
    return file ? [{ file: id, ranges: subtractRuns(rangesWithin(file, ranges), file.held) }] : []
  })
  for (const { note, replaces, about } of order.replacements ?? []) {
    appendNote(writer, note, { ...order.authority, replaces, about })
  }

  const { note } = appendNote(writer, order.note, order.authority)
  for (const { file, ranges: all } of wanted) {
    for (const ranges of splitRanges(all, MAX_RANGES_PER_ENTRY)) {
      writer.append({ type: 'erase', file, ranges, reason: 'request', note })
    }
  }
}

function changeHold(
  writer: LogWriter,
  type: 'hold' | 'release',
  change: HoldRanges,
  note: number,
): void {
  const file = findVaultFile(writer.state, change.file)
  if (file === undefined) return

  const ranges = [...splitRanges(rangesWithin(file, change.ranges), MAX_RANGES_PER_ENTRY)]
  const chosen = [...splitRanges(rangesWithin(file, change.chosen ?? []), MAX_RANGES_PER_ENTRY)]
  for (let part = 0; part < Math.max(ranges.length, chosen.length); part++) {
    const ofHold = change.hold ? { hold: change.hold, chosen: chosen[part] ?? [] } : {}
    writer.append({ type, file: file.id, ranges: ranges[part] ?? [], ...ofHold, note })
  }
}

function changeHolds(
  writer: LogWriter,
  order: OrderOf<'hold' | 'release'> & AuthorisedOrder,
): void {
  if (order.files.length === 0) return

  const { note } = appendNote(writer, order.note, order.authority)
  for (const change of order.files) changeHold(writer, order.action, change, note)
  if (order.action === 'hold') return

  // Retention does not look at an emptied file again, so what is released there goes now.
  const released = new Set(order.files.map(({ file }) => file))
  for (const file of writer.state.vault.filter(({ id, emptied }) => emptied && released.has(id))) {
    removeVaultFile(writer, file, 'request', { note })
  }
}

/** Carries out and commits an order. `currentSigner` reads the signing key again, to rotate. */
export function applyOrder(
  writer: LogWriter,
  order: AuthorisedOrder,
  currentSigner: () => Signer,
): Receipt {
  writer.time = order.time
  const firstIndex = writer.size

  if (order.action === 'rotate') rotateKey(writer, currentSigner())
  else if (order.action === 'clear') clearVault(writer, order)
  else if (order.action === 'erase') erase(writer, order)
  else changeHolds(writer, order)

  if (removesEvidence(order)) removeFragments(writer.store, writer.lock.log)

  // The entries are counted before the commit, which may append a `swept` entry of its own.
  const entries = Array.from({ length: writer.size - firstIndex }, (_, at) => firstIndex + at)
  writer.commit()
  const { authority } = order
  return { entries, checkpoint: writer.checkpoint, key: writer.state.key, authority }
}
