// One log of an open store: its checked chain and its vault, behind the `StoredLog` interface.

import type { Entry, EntryOf, FileRanges } from '../../chain/entry.js'
import { setHolds } from '../../chain/holds.js'
import { IntegrityError } from '../../errors.js'
import { decodeNote, type Note } from '../../evidence/context.js'
import type { StoreDirectory } from '../../store/files/layout.js'
import type {
  CommittedLog,
  EntryFilter,
  ErasedTrace,
  HoldSelection,
  Inclusion,
  ReadOptions,
  RecordRef,
  Removal,
  Selection,
  Selector,
  StoredLog,
} from '../reading.js'
import type { ChainFileIndex } from './chain-index.js'
import { LogView, type OpenListeners } from './log-view.js'
import type { HoldSelector } from './matchers.js'
import { proveConsistency, proveEntries } from './prove.js'
import { selectForErasure, selectForHold } from './selection.js'
import { TraceSearch } from './trace-search.js'
import { VaultReader } from './vault-reader.js'

type AccessEntry = EntryOf<'reveal' | 'export'>
type NoteEntry = EntryOf<'note'>

/** A log's notes, by the index under which other entries refer to them. */
type LogNotes = Record<'original' | 'newest', Map<number, NoteEntry>>

/** The check reads every chain file into one buffer, which an entry's binary fields point into. */
function withOwnBytes(entry: AccessEntry): AccessEntry {
  const copy = { ...entry, prev: new Uint8Array(entry.prev) }
  if (entry.digest) copy.digest = new Uint8Array(entry.digest)
  return copy
}

/** The members that `StoredLog` does not declare are for the other files of this folder. */
export class CheckedLog implements StoredLog {
  readonly id: string
  readonly committed: CommittedLog
  readonly view: LogView
  readonly vault: VaultReader
  /** The reveals and exports that this log records. They can be about any log's captures. */
  readonly accesses: AccessEntry[]
  /** The store's other logs, in which a note of this one may have been replaced. */
  others: readonly CheckedLog[] = []
  private lastSearch: TraceSearch | undefined
  /** They are read when the first one is asked for. */
  private notes: LogNotes | undefined

  /** Checks the log's chain, and throws an IntegrityError if no part of it can be trusted. */
  constructor(store: StoreDirectory, id: string, options: ReadOptions) {
    const { traceId, onEntry, includesUnvouched, liftsHoldsOf } = options
    const newSearch = (): TraceSearch | undefined =>
      traceId === undefined ? undefined : new TraceSearch(traceId)
    let search = newSearch()
    // They are kept by index, because the check may start again and show an entry twice.
    const accesses = new Map<number, AccessEntry>()
    const listeners: OpenListeners = {
      onDamage() {
        search = newSearch()
        accesses.clear()
      },
      onEntry(entry) {
        onEntry?.(entry)
        search?.look(entry)
        if (entry.type !== 'reveal' && entry.type !== 'export') return
        accesses.set(entry.index, withOwnBytes(entry))
      },
    }
    try {
      this.view = LogView.openIntactPart(store, id, listeners)
    } catch (error) {
      if (!(error instanceof IntegrityError && includesUnvouched)) throw error
      this.view = LogView.openUnvouched(store, id, error)
      search = undefined
    }
    if (liftsHoldsOf?.includes(id)) {
      for (const file of this.view.committed.state.vault) setHolds(file, [])
    }

    this.id = id
    this.committed = this.view.committed
    this.vault = new VaultReader(this.view)
    this.accesses = [...accesses.values()]
    this.lastSearch = search
  }

  get isDamaged(): boolean {
    return this.view.failure !== undefined
  }

  get isStateRebuilt(): boolean {
    return this.view.isStateRebuilt
  }

  get mayLackHold(): boolean {
    return this.view.mayLackHold
  }

  *entries({ types, from = 0 }: EntryFilter = {}): Generator<Entry> {
    const wantsFile = (file: ChainFileIndex): boolean =>
      file.end > from && (types === undefined || file.hasAnyOf(types))
    for (const { entry } of this.view.links({ wantsFile })) {
      if (entry === undefined || entry.index < from) continue
      if (types === undefined || types.includes(entry.type)) yield entry
    }
  }

  readRecord({ entry, position }: RecordRef): Uint8Array | Removal | 'encrypted' {
    return this.vault.read(entry, position)
  }

  readUnchecked({ entry, position }: RecordRef): Uint8Array {
    return this.vault.readStored(entry, position)
  }

  /** Undefined if there is no such record, or it has been removed or is encrypted. */
  decodeRecord<T>(record: RecordRef | undefined, decode: (bytes: Uint8Array) => T): T | undefined {
    const bytes = record && this.readRecord(record)
    return bytes instanceof Uint8Array ? decode(bytes) : undefined
  }

  removalOf({ entry, position }: RecordRef): Removal | undefined {
    return this.vault.removalOf(entry, position)
  }

  noteRecordOf(entry: Entry): RecordRef | undefined {
    const noteEntry = this.noteEntryOf(entry, 'newest')
    return noteEntry && { entry: noteEntry, position: 0 }
  }

  originalNoteOf(entry: Entry): NoteEntry | undefined {
    return this.noteEntryOf(entry, 'original')
  }

  readNote(entry: Entry): Note | undefined {
    const note = this.decodeRecord(this.noteRecordOf(entry), decodeNote)
    const index = this.originalNoteOf(entry)?.index
    if (note !== undefined || index === undefined) return note

    const replacements = this.others.map((log) => log.replacementFor(this.id, index))
    return replacements.find((replacement) => replacement !== undefined)
  }

  /** This log's replacement for a note of another. A later erasure blanks all but the newest. */
  replacementFor(log: string, index: number): Note | undefined {
    this.notes ??= this.findNotes()
    const { original, newest } = this.notes
    const first = [...original.values()].findLast(
      ({ replacesIn }) => replacesIn?.log === log && replacesIn.index === index,
    )
    const entry = first && newest.get(first.index)
    return this.decodeRecord(entry && { entry, position: 0 }, decodeNote)
  }

  canProve(index: number): boolean {
    return this.view.canProve(index)
  }

  proveEntries(indexes: ReadonlySet<number>): Inclusion[] {
    return proveEntries(this.view, indexes)
  }

  proveConsistency(oldSize: number): Uint8Array[] {
    return proveConsistency(this.view, oldSize)
  }

  selectForErasure(
    selector: Selector,
    serials: Set<number> = new Set(),
    onTrace?: (trace: ErasedTrace) => void,
  ): Selection {
    return selectForErasure(this, selector, serials, onTrace)
  }

  selectForHold(selector: HoldSelector): HoldSelection {
    return selectForHold(this, selector)
  }

  listsVaultFile(file: number): boolean {
    return this.vault.status.isListed(file)
  }

  erasedRanges(): FileRanges[] {
    return [...this.view.erased].map(([file, ranges]) => ({ file, ranges }))
  }

  purgedRanges(): FileRanges[] {
    return [...this.vault.status.purged].map(([file, ranges]) => ({ file, ranges }))
  }

  /**
   * Where this log lists a trace. It takes a pass over the chain, unless it was the last one
   * sought.
   */
  searchFor(traceId: string): TraceSearch {
    if (this.lastSearch?.traceId === traceId) return this.lastSearch
    const search = new TraceSearch(traceId)
    for (const entry of this.entries({ types: ['capture', 'sighting'] })) search.look(entry)
    this.lastSearch = search
    return search
  }

  close(): void {
    this.view.close()
    this.vault.close()
  }

  private noteEntryOf(entry: Entry, version: keyof LogNotes): NoteEntry | undefined {
    if (!('note' in entry) || entry.note === undefined) return undefined
    this.notes ??= this.findNotes()
    return this.notes[version].get(entry.note)
  }

  private findNotes(): LogNotes {
    const notes: LogNotes = { original: new Map(), newest: new Map() }
    for (const entry of this.entries({ types: ['note'] })) {
      if (entry.type !== 'note') continue
      notes.original.set(entry.index, entry)
      notes.newest.set(entry.replaces ?? entry.index, entry)
    }
    return notes
  }
}
