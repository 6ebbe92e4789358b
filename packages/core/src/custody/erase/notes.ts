// Finds the notes of earlier commands whose free text names the person whom an erasure is for.

import { blockBytes, type EntryOf, type FileRanges, type LogRanges } from '../../chain/entry.js'
import { coarseRuns, normalizeRuns, runsOverlap } from '../../chain/runs.js'
import { MAX_SUBJECT_RANGES, placesOf, type Subject, subjectsOf } from '../../chain/subjects.js'
import { decodeNote, type Note } from '../../evidence/context.js'
import type { Replacement } from '../../store/orders/order.js'
import type { StoredLog } from '../reading.js'
import type { Mentions } from './mentions.js'

/** What to look for, and where. */
export interface NoteSearch {
  /** The logs that have the evidence, which a note in any log can be about. */
  evidenceLogs: readonly StoredLog[]
  /** These are sought in every note. */
  everywhere: Mentions
  /** These are sought in the notes that are about `erased`. They must include the others. */
  nearErased: Mentions
  erased: readonly LogRanges[]
  /** A hold keeps some of the person's data, so the notes about held evidence stay as they are. */
  sparesHeld: boolean
  /** Notes that are going anyway. Default: none. */
  skips?: readonly FileRanges[]
}

/** The notes of one log that name the person. */
export interface FoundNotes {
  log: StoredLog
  /** Where their records lie. */
  files: FileRanges[]
  /** What is left of those that could be read. */
  replacements: Replacement[]
  /** The number of those that stay for a hold. */
  held: number
  /** The number of notes that could not be searched. */
  encrypted: number
}

interface NoteOfLog {
  entry: EntryOf<'note'>
  subjects: Subject[]
}

function notesOf(log: StoredLog): NoteOfLog[] {
  const notes = new Map<number, NoteOfLog>()
  for (const entry of log.entries({ types: ['note', 'hold', 'release', 'reveal', 'export'] })) {
    if (entry.type === 'note') notes.set(entry.index, { entry, subjects: [] })
    const index = 'note' in entry ? entry.note : entry.index
    const note = notes.get(index as number)
    if (note) note.subjects = note.subjects.concat(subjectsOf(log.id, entry))
  }
  return [...notes.values()]
}

function overlaps(places: readonly LogRanges[], others: readonly LogRanges[]): boolean {
  return places.some(({ log, file, ranges }) =>
    others.some(
      (other) => other.log === log && other.file === file && runsOverlap(ranges, other.ranges),
    ),
  )
}

function heldPlacesOf(logs: readonly StoredLog[]): LogRanges[] {
  return logs.flatMap(({ id, committed }) =>
    committed.state.vault.map(({ id: file, held }) => ({ log: id, file, ranges: held })),
  )
}

/** Undefined if the note names nobody. */
function redacted(note: Note, mentions: Mentions): Note | undefined {
  const copy = { ...note }
  if (note.reason !== undefined) copy.reason = mentions.redact(note.reason)
  if (note.case !== undefined) copy.case = mentions.redact(note.case)
  return copy.reason === note.reason && copy.case === note.case ? undefined : copy
}

function placesAbout({ subjects }: NoteOfLog, logs: readonly StoredLog[]): LogRanges[] {
  return subjects
    .flatMap((subject) => {
      return placesOf(subject, logs.find(({ id }) => id === subject.log)?.committed.state)
    })
    .map((place) => ({ ...place, ranges: normalizeRuns(place.ranges) }))
}

class NoteFinder {
  readonly found: FoundNotes
  private readonly search: NoteSearch
  private readonly spared: LogRanges[]

  constructor(log: StoredLog, search: NoteSearch) {
    this.found = { log, files: [], replacements: [], held: 0, encrypted: 0 }
    this.search = search
    this.spared = search.sparesHeld ? heldPlacesOf(search.evidenceLogs) : []
  }

  consider(note: NoteOfLog): void {
    const { found, search } = this
    const { file, block } = note.entry
    if (search.skips?.some((skip) => skip.file === file && skip.ranges[0] === block.offset)) return

    const ref = { entry: note.entry, position: 0 }
    const record = found.log.readRecord(ref)
    const places = placesAbout(note, search.evidenceLogs)
    const mentions = overlaps(places, search.erased) ? search.nearErased : search.everywhere

    if (record instanceof Uint8Array) {
      const replacement = redacted(decodeNote(record), mentions)
      if (replacement) this.add(note.entry, places, replacement)
    } else if (record === 'damaged') {
      if (mentions.areInBytes(found.log.readUnchecked(ref))) this.add(note.entry, places, undefined)
    } else if (record === 'encrypted') {
      found.encrypted++
    }
  }

  private add(entry: EntryOf<'note'>, places: readonly LogRanges[], note: Note | undefined): void {
    const { found } = this
    if (overlaps(places, this.spared)) {
      found.held++
      return
    }

    found.files.push({ file: entry.file, ranges: [entry.block.offset, blockBytes(entry.block)] })
    const about = places.map((place) => {
      return { ...place, ranges: coarseRuns(place.ranges, MAX_SUBJECT_RANGES) }
    })
    if (note) found.replacements.push({ replaces: entry.replaces ?? entry.index, note, about })
  }
}

/** It only reads. */
export function findNotes(log: StoredLog, search: NoteSearch): FoundNotes {
  const finder = new NoteFinder(log, search)
  for (const note of notesOf(log)) finder.consider(note)
  return finder.found
}
