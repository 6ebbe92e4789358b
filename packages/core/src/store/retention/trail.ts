// Finds the notes in a vault file that stored evidence still needs. A note says who held, read or
// exported that evidence and why, so it must last as long, whatever becomes of its own file.

import {
  blockBytes,
  type Entry,
  type EntryOf,
  type FileRanges,
  type RemovalReason,
  type Runs,
} from '../../chain/entry.js'
import { intersectRuns, normalizeRuns, runsOverlap } from '../../chain/runs.js'
import { findVaultFile, vaultPath } from '../../chain/state.js'
import type { LogState, VaultFile } from '../../chain/state-shape.js'
import { placesOf, type Subject, subjectsOf } from '../../chain/subjects.js'
import { unlessDamaged } from '../../errors.js'
import { unlessInaccessible } from '../files/inaccessible.js'
import { evidenceStoreOf, logPath, type StoreDirectory } from '../files/layout.js'
import { areBlank, readStoredBytes } from '../read/bad-sectors.js'
import type { KnownLog } from '../read/chain-file-check.js'
import { loadCommittedState, MAX_CHAIN_FILE_BYTES } from '../read/committed-state.js'
import { readableEntries } from '../read/readable-entries.js'

/** How a writer encodes the type of a note. A chain file without these bytes need not be decoded. */
const NOTE_TYPE = Buffer.from('\xa4type\xa4note', 'latin1')

/** One note's record, and the evidence that it is about. */
interface TrailNote {
  range: Runs
  subjects: Subject[]
}

/** What the chain says of the notes in one vault file. */
export interface Trail {
  /** The notes that have not been removed with the rest of the file, by the index of their entry. */
  notes: Map<number, TrailNote>
  /** Why the rest was erased, if it has been. */
  emptiedFor: RemovalReason | undefined
}

function addEntry(trail: Trail, log: string, file: number, entry: Entry): void {
  if (entry.type === 'note' && entry.file === file) {
    const range = [entry.block.offset, blockBytes(entry.block)]
    trail.notes.set(entry.index, { range, subjects: subjectsOf(log, entry) })
  } else if (entry.type === 'erase' && entry.file === file) {
    if (entry.reason !== 'request') forgetNotesIn(trail, entry)
  } else if ('note' in entry && entry.note !== undefined) {
    const subjects = trail.notes.get(entry.note)?.subjects
    if (subjects === undefined) return
    for (const subject of subjectsOf(log, entry)) subjects.push(subject)
  }
}

function forgetNotesIn(trail: Trail, { ranges, reason }: EntryOf<'erase'>): void {
  trail.emptiedFor = reason
  for (const [index, { range }] of trail.notes) {
    if (runsOverlap(range, ranges)) trail.notes.delete(index)
  }
}

/** Reads the chain files that have the vault file's entries. Damaged entries are passed over. */
export function readTrail({ store, log, state }: KnownLog, file: VaultFile): Trail {
  const trail: Trail = { notes: new Map(), emptiedFor: undefined }
  // Only the files of the highest severity take notes.
  if (file.severity !== 'critical') return trail

  // The entries that refer to a note follow it directly, and so may go on in the next files.
  let endsInTrail = false
  for (const chainFile of state.chain) {
    if (!endsInTrail && !chainFile.needs.some(([id]) => id === file.id)) continue

    const path = logPath(store, log, `chain/${chainFile.name}`)
    const content = readStoredBytes(
      store.disk,
      path,
      0,
      Math.min(chainFile.bytes, MAX_CHAIN_FILE_BYTES),
    )
    if (trail.notes.size === 0 && !content.includes(NOTE_TYPE)) continue
    for (const entry of readableEntries(content)) {
      addEntry(trail, log, file.id, entry)
      const note = 'note' in entry ? entry.note : entry.index
      endsInTrail = trail.notes.has(note as number)
    }
  }
  return trail
}

/** By log. Undefined for one that cannot be read. */
type KnownStates = Map<string, LogState | undefined>

/** The log with the notes. Decisions that are made together share `states`, to load each once. */
type TrailLog = KnownLog & { states?: KnownStates }

/** Says whether evidence is still stored, in any log of the store. Use one for one decision. */
class StoredEvidence {
  private readonly store: StoreDirectory
  private readonly states: KnownStates
  /** Whether only the held ranges of a file are going to stay. */
  private readonly isGoing: (file: VaultFile) => boolean

  constructor({ store, log, state, states }: TrailLog, isGoing: (file: VaultFile) => boolean) {
    this.store = evidenceStoreOf(store)
    this.states = states ?? new Map()
    this.states.set(log, state)
    this.isGoing = isGoing
  }

  has(subject: Subject): boolean {
    const { log } = subject
    if (this.store.disk.stat(logPath(this.store, log)) === undefined) return false

    const state = this.stateOf(log)
    return placesOf(subject, state).some((place) => {
      const path = logPath(this.store, log, vaultPath(place.file))
      // Only the bytes show what has been erased, and what a damaged or pulled log still has.
      const staying = this.stayingPart(state, place)
      const isThere = unlessInaccessible({}, () => !areBlank(this.store.disk, path, staying))
      // What cannot be read may be there.
      return isThere ?? true
    })
  }

  /** The ranges, without those whose removal is recorded or about to be. */
  private stayingPart(state: LogState | undefined, { file: id, ranges }: FileRanges): Runs {
    if (state?.pending.unlink.includes(vaultPath(id))) return []
    const file = state && findVaultFile(state, id)
    const staysWhole = file === undefined || !(file.emptied || this.isGoing(file))
    return staysWhole ? ranges : intersectRuns(normalizeRuns(ranges), file.held)
  }

  private stateOf(log: string): LogState | undefined {
    if (this.states.has(log)) return this.states.get(log)

    const load = (): LogState => loadCommittedState(this.store, log).state
    const state = unlessInaccessible({}, () => unlessDamaged(load))
    this.states.set(log, state)
    return state
  }
}

/** The ranges of the notes that must stay when `file` is removed for this reason. */
export function neededNotes(
  log: TrailLog,
  file: VaultFile,
  trail: Trail,
  reason: RemovalReason,
): Runs {
  if (trail.notes.size === 0) return []

  // Clearing takes every file of every log, in an order that must make no difference.
  const evidence = new StoredEvidence(log, (other) => other === file || reason === 'clear')
  const isNeeded = ({ subjects }: TrailNote): boolean => subjects.some((each) => evidence.has(each))
  return normalizeRuns([...trail.notes.values()].filter(isNeeded).flatMap(({ range }) => range))
}
