// One log's chain as of one checkpoint. Opening it checks every link from the first entry to the
// signed root, and notes what the entries say about the vault.

import { bytesEqual } from '../../chain/bytes.js'
import type { Entry, EntryOf, RemovalReason, Runs } from '../../chain/entry.js'
import { Frontier } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { normalizeRuns } from '../../chain/runs.js'
import { atPlace, IntegrityError, type Place } from '../../errors.js'
import type { StoreDirectory } from '../../store/files/layout.js'
import { type ChainLink, type Cursor, FIRST_PREV } from '../../store/read/chain-scan.js'
import {
  type CommittedState,
  MAX_CHAIN_FILE_BYTES,
  withCommittedState,
} from '../../store/read/committed-state.js'
import { ChainFiles } from './chain-files.js'
import { ChainFileIndex } from './chain-index.js'

/** The hashes of subtrees of this many entries and more are remembered, for proofs. */
export const LARGE_SUBTREE_ENTRIES = 256

/** Sees the pass that opens a log. That pass starts again if a running writer gets in its way. */
export interface OpenListeners {
  /** The entry's binary fields are valid only during the call. */
  onEntry?: ((entry: Entry) => void) | undefined
  onSubtree?: Frontier['onSubtree']
}

/** How to make a pass over the chain. */
export interface PassOptions {
  /** Skips the files for which it returns false. Default: every file is read. */
  wantsFile?: ((file: ChainFileIndex) => boolean) | undefined
  onSubtree?: Frontier['onSubtree']
  /** Reads every file into one buffer, so an entry's bytes last only until the next entry. */
  reuseBuffer?: boolean
}

/** Adds the place to any IntegrityError that a step of `links` throws. */
function* placed(place: Place, start: () => Generator<ChainLink>): Generator<ChainLink> {
  const links = atPlace(place, start)
  while (true) {
    const next = atPlace(place, () => links.next())
    if (next.done) return
    yield next.value
  }
}

/** It keeps the chain's files open until `close`. */
export class LogView {
  readonly store: StoreDirectory
  readonly committed: CommittedState
  /** Erased byte ranges, by vault file. */
  readonly erased: Map<number, Runs> = new Map()
  /** Why each deleted vault file was deleted. */
  readonly dropped: Map<number, RemovalReason> = new Map()
  /** Why all of a vault file but its held ranges was erased. */
  readonly emptied: Map<number, RemovalReason> = new Map()
  /** Wrapped data keys, by the index of their entry. */
  readonly wrappedKeys: Map<number, Uint8Array> = new Map()
  /** What this log's `purge` entries erased in copies of logs. */
  readonly purges: EntryOf<'purge'>['targets'] = []
  readonly largeSubtrees: [start: number, end: number, hash: Uint8Array][] = []
  prunedEntries = 0
  private readonly files: ChainFiles
  /** One for each chain file, made by the first pass. */
  private readonly indexes: ChainFileIndex[] = []

  private constructor(store: StoreDirectory, committed: CommittedState) {
    this.store = store
    this.committed = committed
    this.files = new ChainFiles(store, committed.log)
  }

  /** Throws an IntegrityError if the chain fails its check. */
  static open(store: StoreDirectory, log: string, listeners: OpenListeners = {}): LogView {
    return withCommittedState(store, log, (committed) => {
      const view = new LogView(store, committed)
      try {
        view.load(listeners)
      } catch (error) {
        view.close()
        throw error
      }
      return view
    })
  }

  /** Every link of the wanted chain files, checked again as it is read. */
  *links({ wantsFile, onSubtree, reuseBuffer = false }: PassOptions = {}): Generator<ChainLink> {
    const { log, state } = this.committed
    const scratch = reuseBuffer ? this.bufferForLargestFile() : undefined
    let cursor: Cursor = { tree: new Frontier(nodeSuite), prev: FIRST_PREV }

    for (const [position, file] of state.chain.entries()) {
      const known = this.indexes[position]
      if (known && wantsFile?.(known) === false) continue
      cursor = this.cursorAt(known, cursor)
      cursor.tree.onSubtree = onSubtree

      const place = { log, file: `chain/${file.name}`, entry: file.start }
      if (file.start !== cursor.tree.size || file.bytes > MAX_CHAIN_FILE_BYTES) {
        throw new IntegrityError('the chain files do not follow each other', place)
      }
      const links = placed(place, () => this.files.scan(file, cursor, scratch))
      if (known === undefined) {
        yield* this.indexFile(links, cursor.tree, file.end)
        continue
      }
      yield* links
      if (!bytesEqual(known.root as Uint8Array, cursor.tree.root())) {
        throw new IntegrityError('the file changed while it was being read', place)
      }
    }
  }

  close(): void {
    this.files.close()
  }

  private bufferForLargestFile(): Buffer {
    const largest = this.committed.state.chain.reduce((most, { bytes }) => Math.max(most, bytes), 0)
    return Buffer.allocUnsafe(Math.min(MAX_CHAIN_FILE_BYTES, largest))
  }

  /** After skipped files, the tree is taken up from what the first pass remembered. */
  private cursorAt(file: ChainFileIndex | undefined, cursor: Cursor): Cursor {
    if (file === undefined || file.start === cursor.tree.size) return cursor
    return { tree: new Frontier(nodeSuite, file.start, file.frontier), prev: undefined }
  }

  /** Passes a file's links on, and remembers its summary. Reading them advances `tree`. */
  private *indexFile(
    links: Iterable<ChainLink>,
    tree: Frontier,
    end: number,
  ): Generator<ChainLink> {
    const index = new ChainFileIndex(tree, end)
    for (const link of links) {
      if (link.entry) index.add(link.entry)
      yield link
    }
    index.root = tree.root()
    this.indexes.push(index)
  }

  /** The first pass. */
  private load(listeners: OpenListeners): void {
    const { log, state, checkpoint } = this.committed
    for (const file of state.chain) this.files.open(file)

    const onSubtree = (start: number, end: number, hash: Uint8Array): void => {
      if (end - start >= LARGE_SUBTREE_ENTRIES) this.largeSubtrees.push([start, end, hash])
      listeners.onSubtree?.(start, end, hash)
    }
    for (const { entry, level } of this.links({ onSubtree, reuseBuffer: true })) {
      if (entry === undefined) {
        this.prunedEntries += 2 ** level
        continue
      }
      this.noteVaultChange(entry)
      listeners.onEntry?.(entry)
    }

    if (!bytesEqual(this.indexes.at(-1)?.root as Uint8Array, checkpoint.root)) {
      const place = { log, file: 'chain', entry: checkpoint.size - 1 }
      throw new IntegrityError('the entries do not add up to the signed root', place)
    }
    for (const [file, ranges] of this.erased) this.erased.set(file, normalizeRuns(ranges))
  }

  private noteVaultChange(entry: Entry): void {
    switch (entry.type) {
      case 'erase':
        this.erased.set(entry.file, (this.erased.get(entry.file) ?? []).concat(entry.ranges))
        if (entry.reason !== 'request') this.emptied.set(entry.file, entry.reason)
        break
      case 'drop':
        this.dropped.set(entry.file, entry.reason)
        break
      case 'vault':
        // The key is copied, because the entry's bytes lie in the reused buffer.
        if (entry.key) this.wrappedKeys.set(entry.index, new Uint8Array(entry.key))
        break
      case 'purge':
        for (const target of entry.targets) this.purges.push(target)
        break
    }
  }
}
