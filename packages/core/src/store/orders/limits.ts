// What an order may not do: no order may hold too much, and an unsigned one may touch neither a
// signed hold nor the record of it.

import type { FileRanges } from '../../chain/entry.js'
import { changedHolds, FORMAT_1_HOLD, holdsOn, UNSIGNED_HOLD } from '../../chain/holds.js'
import { normalizeRuns, runsOverlap, subtractRuns } from '../../chain/runs.js'
import { findVaultFile } from '../../chain/state.js'
import type { FileHold, LogState, VaultFile } from '../../chain/state-shape.js'
import { TracehoundError } from '../../errors.js'
import type { Note } from '../../evidence/context.js'
import type { LogWriter } from '../log/log-writer.js'
import { neededNotes, readTrail } from '../retention/trail.js'
import type { HoldRanges, Order } from './order.js'
import { NUMBERS_PER_RANGE } from './split-ranges.js'

/** Holds are part of the state that opens each chain file, which must fit in one entry. */
const MAX_HELD_RANGES = 100_000

function rangeCountOf({ ranges, chosen }: FileHold): number {
  return Math.max(ranges.length, chosen.length) / NUMBERS_PER_RANGE
}

function holdsAfter(file: VaultFile, changes: readonly HoldRanges[]): FileHold[] {
  let holds = holdsOn(file)
  for (const { file: id, hold = FORMAT_1_HOLD, ranges, chosen = [] } of changes) {
    if (id === file.id) holds = changedHolds(holds, 'hold', { id: hold, ranges, chosen })
  }
  return holds
}

/** Throws, before anything is written, if the order cannot be carried out. */
export function checkOrder({ state }: LogWriter, order: Order): void {
  if (order.action !== 'hold') return

  // Unsigned holds have an allowance of their own, so that they cannot crowd the others out.
  const isUnsigned = order.files.some(({ hold }) => hold === UNSIGNED_HOLD)
  const ranges = state.vault
    .flatMap((file) => holdsAfter(file, order.files))
    .filter(({ id }) => (id === UNSIGNED_HOLD) === isUnsigned)
    .reduce((total, hold) => total + rangeCountOf(hold), 0)
  if (ranges > MAX_HELD_RANGES) {
    throw new TracehoundError(
      'invalid_input',
      `a log holds at most ${MAX_HELD_RANGES} ranges of records; ` +
        'export the evidence, or release other holds',
    )
  }
}

function holdsTouchedBy(state: LogState, files: readonly FileRanges[]): FileHold[] {
  return files.flatMap(({ file: id, ranges }) => {
    const file = findVaultFile(state, id)
    const wanted = normalizeRuns(ranges)
    return file ? holdsOn(file).filter((hold) => runsOverlap(hold.ranges, wanted)) : []
  })
}

/** Whether an unsigned order is a release that could lift only signed holds. */
export function releasesOnlySignedHolds({ state }: LogWriter, order: Order): boolean {
  if (order.action !== 'release') return false
  const touched = holdsTouchedBy(state, order.files)
  return touched.length > 0 && touched.every(({ id }) => id !== UNSIGNED_HOLD)
}

function withoutNotesOfHolds(writer: LogWriter, { file: id, ranges }: FileRanges): FileRanges {
  const file = findVaultFile(writer.state, id)
  const log = writer.known
  const notes = file ? neededNotes(log, file, readTrail(log, file), 'clear') : []
  return { file: id, ranges: subtractRuns(normalizeRuns(ranges), notes) }
}

/** The part of an unsigned order that may be carried out. */
export function limitedAsUnsigned(writer: LogWriter, order: Order): Order {
  const { actor, salt, reason } = order.note
  const note: Note = reason === undefined ? { actor, salt } : { actor, salt, reason }
  const { time } = order

  switch (order.action) {
    case 'hold':
    case 'release': {
      const files = order.files.map(({ file, ranges }) => ({ file, ranges, hold: UNSIGNED_HOLD }))
      return { action: order.action, time, note, files }
    }
    case 'erase': {
      const files = order.files.map((ranges) => withoutNotesOfHolds(writer, ranges))
      return { action: 'erase', time, note, files, serials: order.serials }
    }
    default:
      return { action: order.action, time, note }
  }
}
