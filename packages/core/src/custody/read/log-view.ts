// One log's chain as of one checkpoint. Opening it checks every link from the first entry to the
// signed root, and notes what the entries say about the vault. The view of a damaged log has only
// the links that the checkpoint still vouches for.

import { bytesEqual } from '../../chain/bytes.js'
import type {
  Entry,
  EntryOf,
  FileRanges,
  LogRanges,
  RemovalReason,
  Runs,
} from '../../chain/entry.js'
import { Frontier, type Span } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { normalizeRuns } from '../../chain/runs.js'
import type { ChainFile } from '../../chain/state-shape.js'
import { IntegrityError, type Place, unlessDamaged } from '../../errors.js'
import type { StoreDirectory } from '../../store/files/layout.js'
import { ChainFiles } from '../../store/read/chain-files.js'
import { type ChainLink, type Cursor, FIRST_PREV } from '../../store/read/chain-scan.js'
import { MAX_CHAIN_FILE_BYTES, withCommittedState } from '../../store/read/committed-state.js'
import { unvouchedLog } from '../../store/read/orphaned-log.js'
import { type SalvagedLog, salvageLog } from '../../store/read/salvage/salvage.js'
import type { LostEntries, SalvagedChain } from '../../store/read/salvage/salvaged-chain.js'
import type { CommittedLog } from '../reading.js'
import { ChainFileIndex } from './chain-index.js'
import { applyPulledMark } from './pulled-removals.js'

/** The hashes of subtrees of this many entries and more are remembered, for proofs. */
export const LARGE_SUBTREE_ENTRIES = 256

/** Sees the pass that opens a log. That pass starts again if a running writer gets in its way. */
export interface OpenListeners {
  /** The entry's binary fields are valid only during the call. */
  onEntry?: ((entry: Entry) => void) | undefined
  onSubtree?: Frontier['onSubtree']
  /** The check has failed, so nothing that was seen may be used. The intact part follows. */
  onDamage?: (() => void) | undefined
}

/** How to make a pass over the chain. */
export interface PassOptions {
  /** Skips the files for which it returns false. Default: every file is read. */
  wantsFile?: ((file: ChainFileIndex) => boolean) | undefined
  onSubtree?: Frontier['onSubtree']
  /** Reads every file into one buffer, so an entry's bytes last only until the next entry. */
  reuseBuffer?: boolean
}

/**
 * Adds the place to any IntegrityError that a step of `links` throws. A change to the last entry of
 * the `previous` file shows only in this one, so that file is then named.
 */
function* placed(
  place: Required<Place>,
  previous: ChainFile | undefined,
  start: () => Generator<ChainLink>,
): Generator<ChainLink> {
  try {
    yield* start()
  } catch (error) {
    if (!(error instanceof IntegrityError)) throw error
    const found = { ...place, ...error.place }
    if (previous && found.entry < place.entry) found.file = `chain/${previous.name}`
    throw new IntegrityError(error.message, found)
  }
}

function addRanges(byFile: Map<number, Runs>, { file, ranges }: FileRanges): void {
  byFile.set(file, (byFile.get(file) ?? []).concat(ranges))
}

/** It keeps the chain's files open until `close`. */
export class LogView {
  readonly store: StoreDirectory
  readonly committed: CommittedLog
  /** Erased byte ranges, by vault file. */
  readonly erased: Map<number, Runs> = new Map()
  /** The part of those that an operator asked for before the file was emptied. */
  readonly erasedOnRequest: Map<number, Runs> = new Map()
  /** The other erasures of each vault file, in order, each with the reason that it counts as. */
  readonly laterErasures: Map<number, { ranges: Runs; reason: RemovalReason }[]> = new Map()
  /** Why each deleted vault file was deleted. */
  readonly dropped: Map<number, RemovalReason> = new Map()
  /** Why all of a vault file was erased but what had to stay. */
  readonly emptied: Map<number, RemovalReason> = new Map()
  /** Wrapped data keys, by the index of their entry. */
  readonly wrappedKeys: Map<number, Uint8Array> = new Map()
  /** What this log's `purge` entries erased in other logs. */
  readonly purges: (LogRanges & Pick<EntryOf<'purge'>, 'reason'>)[] = []
  readonly largeSubtrees: [start: number, end: number, hash: Uint8Array][] = []
  prunedEntries = 0
  /** Why the chain failed its check. Undefined if it is intact. */
  failure: IntegrityError | undefined
  private readonly files: ChainFiles
  /** Set if the chain failed its check. */
  private salvaged: SalvagedLog | undefined
  /** Set if the checkpoint vouches for nothing. */
  private unvouched: { mayLackHold: boolean } | undefined
  private unprovable: readonly Span[] = []
  /** One for each chain file, made by the first pass. */
  private readonly indexes: ChainFileIndex[] = []

  private constructor(store: StoreDirectory, committed: CommittedLog, files: ChainFiles) {
    this.store = store
    this.committed = committed
    this.files = files
  }

  /** Throws an IntegrityError if the chain fails its check. */
  static open(store: StoreDirectory, log: string, listeners: OpenListeners = {}): LogView {
    return withCommittedState(store, log, (committed) => {
      return new LogView(store, committed, new ChainFiles(store, log)).loadOrClose(listeners)
    })
  }

  /** As `open`, but it throws only if the checkpoint vouches for nothing that is left. */
  static openIntactPart(
    store: StoreDirectory,
    log: string,
    listeners: OpenListeners = {},
  ): LogView {
    try {
      return LogView.open(store, log, listeners)
    } catch (error) {
      // A checkpoint that fails its own check vouches for nothing.
      if (!(error instanceof IntegrityError) || error.place.file === 'checkpoint') throw error
      const salvaged = salvageLog(store, log)
      if (salvaged === undefined) throw error

      listeners.onDamage?.()
      const view = new LogView(store, salvaged.committed, salvaged.files)
      view.failure = error
      view.salvaged = salvaged
      return view.loadOrClose(listeners)
    }
  }

  /**
   * Opens a log whose checkpoint vouches for nothing, for the reason `failure`. Its entries prove
   * nothing, and serve only to find records for an erasure. Throws `failure` if they are damaged too.
   */
  static openUnvouched(store: StoreDirectory, log: string, failure: IntegrityError): LogView {
    const unvouched = unvouchedLog(store, log)
    const view = unvouched && new LogView(store, unvouched.committed, new ChainFiles(store, log))
    if (!view || !unlessDamaged(() => view.loadOrClose({}))) throw failure
    view.failure = failure
    view.unvouched = unvouched
    return view
  }

  /** The entries that are damaged, or that the checkpoint no longer vouches for. */
  get lost(): readonly LostEntries[] {
    return this.salvaged?.chain.lost ?? []
  }

  /** Whether the checkpoint or the last chain file is damaged, so that no writer can open the log. */
  get isStateRebuilt(): boolean {
    return this.salvaged?.isStateRebuilt ?? this.unvouched !== undefined
  }

  /** Whether everything before a lost entry counts as held, because that entry may be a hold. */
  get mayLackHold(): boolean {
    return (this.salvaged ?? this.unvouched)?.mayLackHold ?? false
  }

  /** False if the entry's path to the root needs a hash that was lost with other entries. */
  canProve(index: number): boolean {
    return !this.unprovable.some(([start, end]) => start <= index && index < end)
  }

  /** Every link of the wanted chain files, checked again as it is read. */
  links(options: PassOptions = {}): Generator<ChainLink> {
    if (this.salvaged) return this.salvagedLinks(this.salvaged.chain, options)
    return this.checkedLinks(options)
  }

  close(): void {
    this.files.close()
  }

  private *salvagedLinks(chain: SalvagedChain, options: PassOptions): Generator<ChainLink> {
    // A tree with holes cannot be taken up in the middle, so a pass for subtrees skips no file.
    const tree = options.onSubtree && chain.newTree()
    if (tree) tree.onSubtree = options.onSubtree

    for (const [position, { start, end }] of chain.ranges.entries()) {
      const known = this.indexes[position]
      if (known && !tree && options.wantsFile?.(known) === false) continue

      const index = known ?? new ChainFileIndex({ size: start, hashes: [] }, end)
      for (const link of chain.links(position, tree)) {
        if (link.entry && !known) index.add(link.entry)
        yield link
      }
      this.indexes[position] = index
    }
    if (tree) this.unprovable = tree.unprovable
  }

  private *checkedLinks({ wantsFile, onSubtree, reuseBuffer }: PassOptions): Generator<ChainLink> {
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
      const links = placed(place, state.chain[position - 1], () =>
        this.files.scan(file, cursor, scratch),
      )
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

  private loadOrClose(listeners: OpenListeners): LogView {
    try {
      if (this.salvaged) this.loadSalvaged(this.salvaged.chain, listeners)
      else this.loadIntact(listeners)
      for (const byFile of [this.erased, this.erasedOnRequest]) {
        for (const [file, ranges] of byFile) byFile.set(file, normalizeRuns(ranges))
      }
      applyPulledMark(this)
    } catch (error) {
      this.close()
      throw error
    }
    return this
  }

  private loadIntact(listeners: OpenListeners): void {
    const { log, state, checkpoint } = this.committed
    for (const file of state.chain) this.files.open(file)
    this.makeFirstPass(listeners)

    if (!bytesEqual(this.indexes.at(-1)?.root as Uint8Array, checkpoint.root)) {
      const place = { log, file: 'chain', entry: checkpoint.size - 1 }
      throw new IntegrityError('the entries do not add up to the signed root', place)
    }
  }

  private loadSalvaged(chain: SalvagedChain, listeners: OpenListeners): void {
    this.makeFirstPass(listeners)
    for (const entry of chain.mended) this.noteVaultChange(entry)
    // The bytes of a lost erasure are zeros by now, unless the state still has it as pending.
    for (const pending of this.committed.state.pending.zero) addRanges(this.erased, pending)
  }

  private makeFirstPass(listeners: OpenListeners): void {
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
  }

  private noteErasure(entry: EntryOf<'erase'>): void {
    const { file, ranges } = entry
    addRanges(this.erased, entry)
    if (entry.reason !== 'request') this.emptied.set(file, entry.reason)

    // In an emptied file, the release of a hold carries out the removal that the hold had put off.
    const reason = this.emptied.get(file)
    if (reason === undefined) addRanges(this.erasedOnRequest, entry)
    else this.laterErasures.set(file, [...(this.laterErasures.get(file) ?? []), { ranges, reason }])
  }

  private noteVaultChange(entry: Entry): void {
    switch (entry.type) {
      case 'erase':
        this.noteErasure(entry)
        break
      case 'drop':
        this.dropped.set(entry.file, entry.reason)
        break
      case 'vault':
        // The key is copied, because the entry's bytes lie in the reused buffer.
        if (entry.key) this.wrappedKeys.set(entry.index, new Uint8Array(entry.key))
        break
      case 'purge':
        for (const target of entry.targets)
          this.purges.push({ ...target, reason: entry.reason ?? 'request' })
        break
    }
  }
}
