// Says which parts of a damaged log cannot be read, as the errors that a reader reports.

import { vaultPath } from '../../chain/state.js'
import { IntegrityError } from '../../errors.js'
import type { LogView } from './log-view.js'

/** Keeps the report of a log short, however much of it is damaged. */
const MAX_PLACES_PER_LOG = 20

/** The entries from `start` up to `end`, without `end` itself, that have damaged records. */
export type EntrySpan = { start: number; end: number }

function entriesText({ start, end }: EntrySpan): string {
  return end === start + 1 ? `entry ${start}` : `entries ${start} to ${end - 1}`
}

/** `inVault` has, by vault file, the damage that has been met so far. */
export function damageOf(view: LogView, inVault: ReadonlyMap<number, EntrySpan>): IntegrityError[] {
  const { log } = view.committed
  const errors = view.failure ? [view.failure] : []
  if (view.mayLackHold) {
    const message = 'a lost entry may be a hold, so all that was stored before it counts as held'
    errors.push(new IntegrityError(message, { log }))
  }
  for (const lost of view.lost) {
    const message = `${entriesText(lost)} cannot be read or checked; the rest of the log is used`
    errors.push(new IntegrityError(message, { log, file: lost.file }))
  }
  for (const [file, span] of inVault) {
    const message = `records of ${entriesText(span)} are damaged or missing, and are left out`
    errors.push(new IntegrityError(message, { log, file: vaultPath(file) }))
  }

  const more = errors.splice(MAX_PLACES_PER_LOG).length
  if (more > 0) errors.push(new IntegrityError(`there is damage in ${more} more places`, { log }))
  return errors
}
