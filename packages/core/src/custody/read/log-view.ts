// One log as of one checkpoint, checked from its first entry to its signed root.

import { bytesEqual } from '../../chain/bytes.js'
import type { Entry, EntryOf, RemovalReason, Runs } from '../../chain/entry.js'
import { Frontier } from '../../chain/merkle.js'
import { nodeSuite } from '../../chain/node-suite.js'
import { normalizeRuns } from '../../chain/runs.js'
import type { ChainFile } from '../../chain/state-shape.js'
import { atPlace, IntegrityError, systemCode } from '../../errors.js'
import { readInto } from '../../store/files/files.js'
import { logPath, type StoreDirectory } from '../../store/files/layout.js'
import {
  type ChainLink,
  type Cursor,
  FIRST_PREV,
  scanChainFile,
} from '../../store/read/chain-scan.js'
import {
  type CommittedState,
  MAX_CHAIN_FILE_BYTES,
  withCommittedState,
} from '../../store/read/committed-state.js'
import { ChainFileIndex, INDEXED_SUBTREE } from './chain-index.js'
import { scanRestoredFile } from './restored-file.js'

export interface Watch {
  /** The entry's binary fields are valid during the call only. */
  entry?(entry: Entry): void
  subtree?: Frontier['onSubtree']
}

export interface Pass {
  wanted?(file: ChainFileIndex): boolean
  onSubtree?: Frontier['onSubtree']
  /** An entry's bytes then last only until the next one. */
  reuse?: boolean
}

export class LogView {
  readonly store: StoreDirectory
  readonly committed: CommittedState
  /** Erased byte ranges, by vault file. */
  readonly erased: Map<number, Runs> = new Map()
  readonly dropped: Map<number, RemovalReason> = new Map()
  /** Why a file was emptied around its holds. */
  readonly emptied: Map<number, RemovalReason> = new Map()
  /** Wrapped data keys, by the index of their entry. */
  readonly wrappedKeys: Map<number, Uint8Array> = new Map()
  readonly purges: EntryOf<'purge'>['targets'] = []
  readonly largeSubtrees: [start: number, end: number, hash: Uint8Array][] = []
  prunedEntries = 0
  private readonly index: ChainFileIndex[] = []
  /** Held open, so that pruning by a running writer cannot pull them away. */
  private readonly files: { descriptor: number; size: number }[] = []

  private constructor(store: StoreDirectory, committed: CommittedState) {
    this.store = store
    this.committed = committed
  }

  static open(store: StoreDirectory, log: string, watch: Watch = {}): LogView {
    return withCommittedState(store, log, (committed) => {
      const view = new LogView(store, committed)
      try {
        view.load(watch)
      } catch (error) {
        view.close()
        throw error
      }
      return view
    })
  }

  /** Every link of the wanted chain files, checked again as it is read. */
  *links({ wanted, onSubtree, reuse = false }: Pass = {}): Generator<ChainLink> {
    const { log, state, checkpoint } = this.committed
    const largest = state.chain.reduce((most, { bytes }) => Math.max(most, bytes), 0)
    const shared = reuse ? Buffer.allocUnsafe(Math.min(MAX_CHAIN_FILE_BYTES, largest)) : undefined
    let cursor: Cursor = { tree: new Frontier(nodeSuite), prev: FIRST_PREV }
    for (const [position, file] of state.chain.entries()) {
      const place = { log, file: `chain/${file.name}`, entry: file.start }
      const known = this.index[position]
      if (known && wanted?.(known) === false) continue
      if (known && known.start !== cursor.tree.size)
        cursor = { tree: new Frontier(nodeSuite, known.start, known.frontier), prev: undefined }
      if (file.start !== cursor.tree.size || file.bytes > MAX_CHAIN_FILE_BYTES)
        throw new IntegrityError('the chain files do not follow each other', place)
      cursor.tree.onSubtree = onSubtree
      const index = known ?? new ChainFileIndex(cursor.tree, file.end)
      const scan = atPlace(place, () => this.scan(position, file, cursor, shared))
      for (
        let next = atPlace(place, () => scan.next());
        !next.done;
        next = atPlace(place, () => scan.next())
      ) {
        if (!known && next.value.entry) index.add(next.value.entry)
        yield next.value
      }
      index.root ??= cursor.tree.root()
      if (!bytesEqual(index.root, cursor.tree.root()))
        throw new IntegrityError('the file changed while it was being read', place)
      this.index[position] = index
    }
    if (!bytesEqual(this.index.at(-1)?.root as Uint8Array, checkpoint.root))
      throw new IntegrityError('the entries do not add up to the signed root', {
        log,
        file: 'chain',
        entry: checkpoint.size - 1,
      })
  }

  private scan(
    position: number,
    file: ChainFile,
    cursor: Cursor,
    shared: Buffer | undefined,
  ): Generator<ChainLink> {
    const { descriptor, size } = this.files[position] as { descriptor: number; size: number }
    const read = (offset: number, length: number): Buffer =>
      readInto(
        this.store.disk,
        descriptor,
        shared && length <= shared.length ? shared.subarray(0, length) : Buffer.allocUnsafe(length),
        offset,
      )
    if (file.sha256 && size > file.bytes) return scanRestoredFile(read, size, file, cursor)
    const content = read(0, file.bytes)
    if (file.sha256 && !bytesEqual(nodeSuite.sha256(content), file.sha256))
      throw new IntegrityError('the pruned file is not the one that its prune entry records')
    return scanChainFile(content, `chain/${file.name}`, cursor, file.end, file.sha256 !== undefined)
  }

  close(): void {
    for (const { descriptor } of this.files.splice(0)) this.store.disk.close(descriptor)
  }

  private load(watch: Watch): void {
    for (const { name, start } of this.committed.state.chain) {
      const place = { file: `chain/${name}`, entry: start }
      const path = logPath(this.store, this.committed.log, place.file)
      try {
        const info = this.store.disk.stat(path)
        if (info?.kind !== 'file')
          throw new IntegrityError('the file is missing, and no entry records its removal', place)
        this.files.push({ descriptor: this.store.disk.open(path, 'read'), size: info.size })
      } catch (error) {
        throw systemCode(error) === 'ENOENT'
          ? new IntegrityError('the file is missing', place)
          : error
      }
    }
    const onSubtree = (start: number, end: number, hash: Uint8Array): void => {
      if (end - start >= INDEXED_SUBTREE) this.largeSubtrees.push([start, end, hash])
      watch.subtree?.(start, end, hash)
    }
    for (const { entry, level } of this.links({ onSubtree, reuse: true })) {
      if (entry === undefined) {
        this.prunedEntries += 2 ** level
        continue
      }
      if (entry.type === 'erase') {
        this.erased.set(entry.file, (this.erased.get(entry.file) ?? []).concat(entry.ranges))
        if (entry.reason !== 'request') this.emptied.set(entry.file, entry.reason)
      } else if (entry.type === 'drop') this.dropped.set(entry.file, entry.reason)
      else if (entry.type === 'vault' && entry.key)
        this.wrappedKeys.set(entry.index, new Uint8Array(entry.key))
      else if (entry.type === 'purge') for (const target of entry.targets) this.purges.push(target)
      watch.entry?.(entry)
    }
    for (const [file, ranges] of this.erased) this.erased.set(file, normalizeRuns(ranges))
  }
}
