// Orders that an operator gives to one log: whoever holds its lock carries them out.

import type { Runs } from '../../chain/entry.js'
import { pack } from '../../chain/messagepack.js'
import { normalizeRuns, subtractRuns } from '../../chain/runs.js'
import type { Signer } from '../../chain/signer.js'
import { findVaultFile } from '../../chain/state.js'
import { TracehoundError } from '../../errors.js'
import type { Note } from '../../evidence/context.js'
import { type LogWriter, recordsOf } from '../log/log-writer.js'
import { removeFragments } from '../log/recovery.js'
import { removeVaultFile } from '../retention/retention.js'

/** Held ranges are part of the state that opens each chain file. */
const MAX_HELD_RANGES = 100_000
const MAX_RANGES_PER_ENTRY = 20_000

export interface FileRanges {
  file: number
  ranges: Runs
}

export type Order = { time: number; note: Note } & (
  | { action: 'erase'; files: FileRanges[]; serials: Runs }
  | { action: 'hold' | 'release'; files: FileRanges[] }
  | { action: 'clear' }
  | { action: 'rotate' }
)

export interface Receipt {
  /** The indexes of the entries that record the order. */
  entries: number[]
  checkpoint: string
  key: string
}

/** Returns the note entry's index. */
export function appendNote(writer: LogWriter, note: Note): number {
  return writer.append({
    type: 'note',
    ...writer.writeRecords('critical', recordsOf([pack(note)])),
  })
}

function* portions(ranges: Runs): Generator<Runs> {
  for (let at = 0; at < ranges.length; at += 2 * MAX_RANGES_PER_ENTRY)
    yield ranges.slice(at, at + 2 * MAX_RANGES_PER_ENTRY)
}

/** Throws, before anything is written, if the order cannot be carried out. */
export function checkOrder(writer: LogWriter, order: Order): void {
  if (order.action !== 'hold') return
  const ranges = [
    ...writer.state.vault.map((file) => file.held),
    ...order.files.map((file) => file.ranges),
  ]
  if (ranges.reduce((count, runs) => count + runs.length / 2, 0) > MAX_HELD_RANGES) {
    throw new TracehoundError(
      'invalid_input',
      `a log holds at most ${MAX_HELD_RANGES} ranges of records; export the evidence, or release other holds`,
    )
  }
}

/** `currentSigner` reads the signing key again, for a rotation. */
export function applyOrder(writer: LogWriter, order: Order, currentSigner: () => Signer): Receipt {
  const { state } = writer
  writer.time = order.time
  const first = writer.size
  if (order.action === 'rotate') {
    const signer = currentSigner()
    if (signer.key.text !== state.key && signer.lineage.includes(state.key)) {
      writer.append({ type: 'rotate', key: signer.key.text })
      writer.signer = signer
    }
  } else if (order.action === 'clear') {
    for (const file of [...state.vault]) removeVaultFile(writer, file, 'clear')
    appendNote(writer, order.note)
  } else if (order.files.length > 0) {
    const note = appendNote(writer, order.note)
    for (const wanted of order.files) {
      // Retention may have removed the file since the order was written.
      const file = findVaultFile(state, wanted.file)
      if (file === undefined) continue
      const inFile = subtractRuns(normalizeRuns(wanted.ranges), [
        file.bytes,
        Number.MAX_SAFE_INTEGER - file.bytes,
      ])
      for (const ranges of portions(
        order.action === 'erase' ? subtractRuns(inFile, file.held) : inFile,
      )) {
        writer.append(
          order.action === 'erase'
            ? { type: 'erase', file: file.id, ranges, reason: 'request', note }
            : { type: order.action, file: file.id, ranges, note },
        )
      }
      if (file.emptied && file.held.length === 0) removeVaultFile(writer, file, 'request', { note })
    }
  }
  if (order.action === 'erase' || order.action === 'clear')
    removeFragments(writer.store, writer.lock.log)
  const entries = Array.from({ length: writer.size - first }, (_, at) => first + at)
  writer.commit()
  return { entries, checkpoint: writer.checkpoint, key: state.key }
}
