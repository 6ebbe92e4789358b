// One log as of one checkpoint, checked from its first entry to its signed root.

import { equal } from '../chain/bytes.js'
import type { Entry, EntryOf, RemovalReason, Runs } from '../chain/entry.js'
import { Frontier } from '../chain/merkle.js'
import { nodeSuite } from '../chain/node-suite.js'
import { normalizeRuns } from '../chain/runs.js'
import { atPlace, IntegrityError, systemCode } from '../errors.js'
import { type Cursor, FIRST_PREV, type Link, scanChainFile } from '../store/chain-scan.js'
import { readInto } from '../store/files.js'
import { type Head, MAX_CHAIN_FILE_BYTES, withHead } from '../store/head.js'
import { logPath, type Store } from '../store/layout.js'

import { scanRestoredFile } from './restored-file.js'

export interface Watch {
  /** Called before each attempt to open the log. */
  begin?(head: Head): void
  /** The entry's binary fields are valid during the call only. */
  entry?(entry: Entry): void
  subtree?: Frontier['onSubtree']
}

export class LogView {
  readonly store: Store
  readonly head: Head
  /** Erased byte ranges, by vault file. */
  readonly erased: Map<number, Runs> = new Map()
  readonly dropped: Map<number, RemovalReason> = new Map()
  /** Why a file was emptied around its holds. */
  readonly emptied: Map<number, RemovalReason> = new Map()
  /** Wrapped data keys, by the index of their entry. */
  readonly wrappedKeys: Map<number, Uint8Array> = new Map()
  readonly purges: EntryOf<'purge'>['targets'] = []
  prunedEntries = 0
  /** Held open, so that pruning by a running writer cannot pull them away. */
  private readonly files: { descriptor: number; size: number }[] = []

  private constructor(store: Store, head: Head) {
    this.store = store
    this.head = head
  }

  static open(store: Store, log: string, watch: Watch = {}): LogView {
    return withHead(store, log, (head) => {
      const view = new LogView(store, head)
      try {
        watch.begin?.(head)
        view.load(watch)
      } catch (error) {
        view.close()
        throw error
      }
      return view
    })
  }

  /** Every link, checked again as it is read. With `reuse`, an entry's bytes last only until the next one. */
  *links(onSubtree?: Frontier['onSubtree'], reuse = false): Generator<Link> {
    const { log, state, checkpoint } = this.head
    const cursor: Cursor = { tree: new Frontier(nodeSuite), prev: FIRST_PREV }
    cursor.tree.onSubtree = onSubtree
    const shared = reuse
      ? Buffer.allocUnsafe(
          Math.min(
            MAX_CHAIN_FILE_BYTES,
            state.chain.reduce((most, { bytes }) => Math.max(most, bytes), 0),
          ),
        )
      : undefined
    for (const [position, file] of state.chain.entries()) {
      const { name, start, end, bytes, sha256 } = file
      const place = { log, file: `chain/${name}`, entry: start }
      if (start !== cursor.tree.size || bytes > MAX_CHAIN_FILE_BYTES)
        throw new IntegrityError('the chain files do not follow each other', place)
      const { descriptor, size } = this.files[position] as { descriptor: number; size: number }
      const read = (offset: number, length: number): Buffer =>
        readInto(
          this.store.disk,
          descriptor,
          shared && length <= shared.length ? shared.subarray(0, length) : Buffer.allocUnsafe(length),
          offset,
        )
      const content = sha256 && size > bytes ? undefined : read(0, bytes)
      if (content && sha256 && !equal(nodeSuite.sha256(content), sha256))
        throw new IntegrityError('the pruned file is not the one that its prune entry records', place)
      const scan = content
        ? scanChainFile(content, place.file, cursor, end, sha256 !== undefined)
        : scanRestoredFile(read, size, file, cursor)
      for (let next = atPlace(place, () => scan.next()); !next.done; next = atPlace(place, () => scan.next()))
        yield next.value
    }
    if (!equal(cursor.tree.root(), checkpoint.root))
      throw new IntegrityError('the entries do not add up to the signed root', {
        log,
        file: 'chain',
        entry: checkpoint.size - 1,
      })
  }

  close(): void {
    for (const { descriptor } of this.files.splice(0)) this.store.disk.close(descriptor)
  }

  private load(watch: Watch): void {
    for (const { name, start } of this.head.state.chain) {
      const place = { file: `chain/${name}`, entry: start }
      const path = logPath(this.store, this.head.log, place.file)
      try {
        const info = this.store.disk.stat(path)
        if (info?.kind !== 'file')
          throw new IntegrityError('the file is missing, and no entry records its removal', place)
        this.files.push({ descriptor: this.store.disk.open(path, 'read'), size: info.size })
      } catch (error) {
        throw systemCode(error) === 'ENOENT' ? new IntegrityError('the file is missing', place) : error
      }
    }
    for (const { entry, level } of this.links(watch.subtree, true)) {
      if (entry === undefined) {
        this.prunedEntries += 2 ** level
        continue
      }
      if (entry.type === 'erase') {
        this.erased.set(entry.file, (this.erased.get(entry.file) ?? []).concat(entry.ranges))
        if (entry.reason !== 'request') this.emptied.set(entry.file, entry.reason)
      } else if (entry.type === 'drop') this.dropped.set(entry.file, entry.reason)
      else if (entry.type === 'vault' && entry.key) this.wrappedKeys.set(entry.index, new Uint8Array(entry.key))
      else if (entry.type === 'purge') for (const target of entry.targets) this.purges.push(target)
      watch.entry?.(entry)
    }
    for (const [file, ranges] of this.erased) this.erased.set(file, normalizeRuns(ranges))
  }
}
