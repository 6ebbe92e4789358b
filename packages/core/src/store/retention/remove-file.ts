// Records the removal of a vault file, without what must stay: held records, and the notes that
// stored evidence needs. The next commit carries the removal out.

import type { RemovalReason, Runs } from '../../chain/entry.js'
import { normalizeRuns, subtractRuns } from '../../chain/runs.js'
import type { VaultFile } from '../../chain/state-shape.js'
import { shippedField } from '../files/archive-position.js'
import type { LogWriter } from '../log/log-writer.js'
import { neededNotes, readTrail, type Trail } from './trail.js'

/** Further fields for the entry. */
interface RemovalFields {
  unshipped?: boolean
  note?: number
}

/** An emptied file gets no new notes, so its part of the chain need not be read each time. */
const knownTrails = new WeakMap<VaultFile, Trail>()

function appendRemoval(
  writer: LogWriter,
  file: VaultFile,
  notes: Runs,
  fields: RemovalFields & { reason: RemovalReason },
): void {
  const shipped = shippedField(writer.store, writer.lock.log, writer.size)
  const kept = normalizeRuns([...file.held, ...notes])
  if (kept.length === 0) {
    writer.append({ type: 'drop', file: file.id, ...shipped, ...fields })
    return
  }
  const ranges = subtractRuns([0, file.bytes], kept)
  writer.append({ type: 'erase', file: file.id, ranges, ...shipped, ...fields })
}

/** Drops the file, or empties it of all that need not stay. */
export function removeVaultFile(
  writer: LogWriter,
  file: VaultFile,
  reason: RemovalReason,
  fields: RemovalFields = {},
): void {
  const log = writer.known
  const notes = neededNotes(log, file, readTrail(log, file), reason)
  knownTrails.delete(file)
  appendRemoval(writer, file, notes, { reason, ...fields })
}

function hasSpareNotes({ notes }: Trail, needed: Runs): boolean {
  return [...notes.values()].some(({ range }) => subtractRuns(range, needed).length > 0)
}

/** Removes the notes that outlasted their file, once the evidence that they are about has gone. */
export function removeSpareNotes(writer: LogWriter): void {
  const log = { ...writer.known, states: new Map() }
  for (const file of writer.state.vault.filter(({ emptied }) => emptied)) {
    const trail = knownTrails.get(file) ?? readTrail(log, file)
    knownTrails.set(file, trail)
    const needed = neededNotes(log, file, trail, 'age')
    const isUseless = file.held.length === 0 && needed.length === 0
    if (!isUseless && !hasSpareNotes(trail, needed)) continue

    knownTrails.delete(file)
    // These notes were put off by the removal that emptied the file, so its reason is theirs.
    appendRemoval(writer, file, needed, { reason: trail.emptiedFor ?? 'age' })
  }
}
