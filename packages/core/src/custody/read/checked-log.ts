// One log of an open store: its checked chain and its vault, behind the `StoredLog` interface.

import type { BlockEntry, Entry, EntryOf } from '../../chain/entry.js'
import { decodeNote, type Note } from '../../evidence/context.js'
import type { StoreDirectory } from '../../store/files/layout.js'
import type { FileRanges } from '../../store/orders/apply.js'
import type {
  CommittedLog,
  EntryFilter,
  Inclusion,
  ReadOptions,
  RecordRef,
  Removal,
  Selection,
  Selector,
  StoredLog,
} from '../reading.js'
import type { ChainFileIndex } from './chain-index.js'
import { LogView } from './log-view.js'
import { proveConsistency, proveEntries } from './prove.js'
import { selectForErasure, selectForHold } from './selection.js'
import { TraceSearch } from './trace-search.js'
import { VaultReader } from './vault-reader.js'

type AccessEntry = EntryOf<'reveal' | 'export'>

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
  private lastSearch: TraceSearch | undefined
  /** By index. They are read when the first one is asked for. */
  private notes: Map<number, BlockEntry> | undefined

  /** Checks the log's chain, and throws an IntegrityError if no part of it can be trusted. */
  constructor(store: StoreDirectory, id: string, { traceId, onEntry }: ReadOptions) {
    const newSearch = (): TraceSearch | undefined =>
      traceId === undefined ? undefined : new TraceSearch(traceId)
    let search = newSearch()
    // They are kept by index, because the check may start again and show an entry twice.
    const accesses = new Map<number, AccessEntry>()
    this.view = LogView.openIntactPart(store, id, {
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
    })
    this.id = id
    this.committed = this.view.committed
    this.vault = new VaultReader(this.view)
    this.accesses = [...accesses.values()]
    this.lastSearch = search
  }

  get isDamaged(): boolean {
    return this.view.failure !== undefined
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

  /** Undefined if there is no such record, or it has been removed or is encrypted. */
  decodeRecord<T>(record: RecordRef | undefined, decode: (bytes: Uint8Array) => T): T | undefined {
    const bytes = record && this.readRecord(record)
    return bytes instanceof Uint8Array ? decode(bytes) : undefined
  }

  removalOf({ entry, position }: RecordRef): Removal | undefined {
    return this.vault.removalOf(entry, position)
  }

  noteRecordOf(entry: Entry): RecordRef | undefined {
    if (!('note' in entry) || entry.note === undefined) return undefined
    this.notes ??= this.findNotes()
    const noteEntry = this.notes.get(entry.note)
    return noteEntry && { entry: noteEntry, position: 0 }
  }

  readNote(entry: Entry): Note | undefined {
    return this.decodeRecord(this.noteRecordOf(entry), decodeNote)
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

  selectForErasure(selector: Selector, serials: Set<number> = new Set()): Selection {
    return selectForErasure(this, selector, serials)
  }

  selectForHold(selector: Selector): Selection {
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

  private findNotes(): Map<number, BlockEntry> {
    const notes = new Map<number, BlockEntry>()
    for (const entry of this.entries({ types: ['note'] })) {
      notes.set(entry.index, entry as BlockEntry)
    }
    return notes
  }
}
