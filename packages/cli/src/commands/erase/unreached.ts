// Names the places where the person's data may remain after an erasure.

import { isoTime, plural } from '../../output/words.js'
import { knownBackups } from '../../store/backups.js'
import type { Erasure } from './erasure.js'

/** The rest are counted, so that the receipt of much-read evidence stays short. */
const MAX_ACCESSES_NAMED = 20

/** A copy that the erasure did not reach, or a part of the store that it could not search. */
export interface Unreached {
  kind:
    | 'archive'
    | 'original'
    | 'backup'
    | 'export'
    | 'reveal'
    | 'hold'
    | 'encrypted'
    | 'damage'
    | 'memory'
  /** What it is and what to do about it, for people. */
  detail: string
}

/** The same capture is usually held in both places, so the two counts are not added. */
export function heldCaptures({ inStore, inArchive }: Erasure): number {
  return Math.max(inStore.held, inArchive.held)
}

function* otherStores({ store, flags }: Erasure): Generator<Unreached> {
  const hasPulledLogs = store.logIds().length > store.ownLogIds().length
  const isShipped = hasPulledLogs || store.ownLogIds().some((id) => store.isShipped(id))
  if (isShipped && !flags.archive) {
    yield { kind: 'archive', detail: 'the archive; repeat this command with --archive' }
  }
  if (flags.archive) {
    yield {
      kind: 'original',
      detail: 'the stores of other hosts, and copies pulled from the archive',
    }
  }
  if (store.isCopy()) yield { kind: 'original', detail: 'the store of which this one is a copy' }
  for (const { to, time } of knownBackups(store)) {
    yield { kind: 'backup', detail: `the backup of ${isoTime(time)} in ${to}` }
  }
}

function* givenOut(erasure: Erasure): Generator<Unreached> {
  const accesses = [...erasure.accesses.values()].sort((a, b) => a.time - b.time)
  for (const { type, format, time, origin, index } of accesses.slice(0, MAX_ACCESSES_NAMED)) {
    const what = type === 'export' ? `the ${format} export` : 'what was revealed'
    yield { kind: type, detail: `${what} at ${isoTime(time)} (entry ${index} of ${origin})` }
  }
  const more = accesses.length - MAX_ACCESSES_NAMED
  if (more > 0) yield { kind: 'export', detail: `${plural(more, 'later export')} and reveals` }
}

function* inStore(erasure: Erasure): Generator<Unreached> {
  const { further, waitingTraces, damagedLogs } = erasure
  const notes = [...(further?.notes ?? []), ...(further?.accessNotes ?? [])]
  const heldNotes = notes.reduce((total, { held }) => total + held, 0)
  const encryptedNotes = notes.reduce((total, { encrypted }) => total + encrypted, 0)

  const held = heldCaptures(erasure)
  if (held > 0) {
    const andNotes = heldNotes > 0 ? `, and ${plural(heldNotes, 'note')} about held evidence` : ''
    yield { kind: 'hold', detail: `${plural(held, 'capture')} under a hold${andNotes}` }
  }
  if (erasure.archiveText.held > 0) {
    yield {
      kind: 'hold',
      detail: `in the archive, ${plural(erasure.archiveText.held, 'note')} about held evidence`,
    }
  }
  for (const log of further?.unreadable.heldIn ?? []) {
    yield { kind: 'hold', detail: `unreadable records of log ${log}, which are held or may be` }
  }
  if (encryptedNotes > 0) {
    const detail =
      `${plural(encryptedNotes, 'encrypted note')}; with --identity, this command takes the trace ` +
      "id out of them, and the sender's address only for as long as the trace is stored"
    yield { kind: 'encrypted', detail }
  }
  for (const log of damagedLogs) {
    const detail = `the damaged parts of log ${log}, as far as they are encrypted, garbled or closed to this user`
    yield { kind: 'damage', detail }
  }
  if (waitingTraces > 0) {
    const traces = `${plural(waitingTraces, 'trace')} in memory that the disk has no room for`
    yield { kind: 'memory', detail: `${traces}; repeat this command once they have been stored` }
  }
}

/** As far as the store knows of them. */
export function unreachedBy(erasure: Erasure): Unreached[] {
  return [...otherStores(erasure), ...givenOut(erasure), ...inStore(erasure)]
}
