// Checks the stored bytes of one log in small steps, for a caller that has other work in between.
//
// It takes no lock, so a writer may prune, drop or erase what it is looking at. A writer commits a
// removal before it carries it out. So whatever looks wrong is judged by a state that is loaded
// afterwards, and is damage only if that state still lists it.

import { type BlockEntry, blockBytes, type Entry, hasBlock, type Runs } from '../../chain/entry.js'
import { digestMatches } from '../../chain/node-suite.js'
import { extendRuns, runsInclude, subtractRuns } from '../../chain/runs.js'
import { findVaultFile, vaultPath } from '../../chain/state.js'
import type { ChainFile, LogState } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import { logPath, ownLogs, type StoreDirectory } from '../files/layout.js'
import { type Leaf, type LeafRun, leafOf } from '../files/leaf-files.js'
import { readStoredBytes } from './bad-sectors.js'
import { checkChainFile, readChainFile } from './chain-file-check.js'
import { committedStateInSteps, readCheckpointText } from './committed-state.js'

/** A running writer can get in the way of one load, but hardly of this many in a row. */
const MAX_LOAD_ATTEMPTS = 3
/** A larger block is read record by record, so that no step is long. */
const MAX_WHOLE_BLOCK_BYTES = 128 * 1024
/** Bounds the memory for one vault file's blank ranges. Any further ones go unchecked. */
const MAX_BLANK_NUMBERS = 20_000

/** Each step yields the number of bytes that it has checked. */
export type Steps<T = void> = Generator<number, T>

/** Which log is checked, and who is told of its damage. */
export interface LogCheckParts {
  store: StoreDirectory
  log: string
  onDamage(error: IntegrityError): void
  /** Is given the leaves of each unpruned chain file that is found sound. */
  onLeaves?(run: LeafRun, state: LogState): void
}

/** Records of one vault file that are all zeros, and that no entry has explained yet. */
interface Blanks {
  ranges: Runs
  /** The index of an entry that has one of them. */
  entry: number
}

/** Where a record lies in its vault file. */
interface StoredRecord {
  entry: BlockEntry
  position: number
  offset: number
  size: number
}

function conditionOf(
  { entry, position, size }: StoredRecord,
  bytes: Buffer,
): 'sound' | 'blank' | 'wrong' {
  const { hashes, sealed } = entry.block
  if (bytes.length < size) return 'wrong'
  if (digestMatches(bytes, sealed?.hashes ?? hashes, position)) return 'sound'
  return bytes.equals(Buffer.alloc(size)) ? 'blank' : 'wrong'
}

/** One check of one log. An encrypted vault needs no key, since its stored bytes are hashed too. */
export class LogCheck {
  /** The index of the next entry. A later check can be taken up there. */
  index: number
  private readonly parts: LogCheckParts
  /** Set by the first step. */
  private state!: LogState
  /** By vault file. */
  private readonly blanks = new Map<number, Blanks>()
  private readonly damagedVaultFiles = new Set<number>()
  /** An entry that cannot be read may be the erasure that explains a blank record. */
  private mayLackErasures = false

  constructor(parts: LogCheckParts, from: number) {
    this.parts = parts
    this.index = from
  }

  /** Checks the entries before `until`, as far as they are committed now, and their records. */
  *checkEntries(until: number): Steps {
    yield* this.reportingDamage(this.loadAndWalk(until, true))
  }

  /** Looks through all later entries for the erasures of the blank records that were met. */
  *explainBlanks(): Steps {
    if (this.blanks.size === 0) return
    const isRead = yield* this.reportingDamage(this.loadAndWalk(Number.POSITIVE_INFINITY, false))
    if (!isRead || this.mayLackErasures) return
    yield* this.explainByPurges()

    for (const [file, { ranges, entry }] of this.blanks) {
      if (findVaultFile(this.state, file) === undefined) continue
      this.reportVault(file, entry, `byte ${ranges[0]} is blank, and no entry records its erasure`)
    }
  }

  /** While a log is too damaged for a writer, its erasures are recorded in other logs. */
  private *explainByPurges(): Steps {
    const { store, log } = this.parts
    for (const other of ownLogs(store)) {
      if (![...this.blanks.keys()].some((file) => findVaultFile(this.state, file))) return

      // The other log's damage is reported when its own turn comes.
      const check = new LogCheck({ store, log: other, onDamage: () => {} }, 0)
      yield* check.reportingDamage(
        check.visitEntries((entry) => {
          const targets = entry.type === 'purge' ? entry.targets : []
          for (const target of targets.filter((each) => each.log === log)) {
            this.noteErased(target.file, target.ranges)
          }
        }),
      )
    }
  }

  private *visitEntries(visit: (entry: Entry) => void): Steps {
    yield* this.load()
    const end = this.state.chain.at(-1)?.end ?? 0
    while (this.index < end) {
      const file = this.state.chain.find((each) => each.end > this.index) as ChainFile
      const entries = yield* this.entriesOf(file)
      if (entries === undefined) continue
      for (const entry of entries) visit(entry)
      this.index = file.end
    }
  }

  /** Returns false if the log's state could not be loaded. */
  private *reportingDamage(steps: Steps): Steps<boolean> {
    try {
      yield* steps
      return true
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      const { store, log, onDamage } = this.parts
      const isGone = store.disk.stat(logPath(store, log)) === undefined
      if (!isGone) onDamage(new IntegrityError(error.message, { log, ...error.place }))
      return false
    }
  }

  private *load(): Steps {
    const { store, log } = this.parts
    for (let attempt = 1; ; attempt++) {
      try {
        const text = readCheckpointText(store, log)
        this.state = (yield* committedStateInSteps(store, log, text)).state
        return
      } catch (error) {
        if (!(error instanceof IntegrityError) || attempt === MAX_LOAD_ATTEMPTS) throw error
      }
    }
  }

  private *loadAndWalk(until: number, withRecords: boolean): Steps {
    yield* this.load()
    const end = Math.min(until, this.state.chain.at(-1)?.end ?? 0)
    while (this.index < end) {
      const file = this.state.chain.find((each) => each.end > this.index) as ChainFile
      const isWanted = withRecords || file.needs.some(([id]) => this.blanks.has(id))
      const entries = isWanted ? yield* this.entriesOf(file) : []
      if (entries === undefined) continue

      const wanted = entries.filter(({ index }) => index >= this.index && index < end)
      yield* this.checkEach(wanted, withRecords)
      this.index = Math.min(file.end, end)
    }
  }

  /** None if the file is damaged, and undefined if a pruned file has just taken its place. */
  private *entriesOf(file: ChainFile): Steps<Entry[] | undefined> {
    const log = { ...this.parts, state: this.state }
    const entries: Entry[] = []
    const leaves: Leaf[] = []
    try {
      let offset = 0
      for (const { entry, end, hash } of checkChainFile(log, file, readChainFile(log, file))) {
        if (entry) entries.push(entry)
        if (entry && !file.sha256) leaves.push(leafOf(entry, hash))
        yield end - offset
        offset = end
      }
      const run = { fileStart: file.start, start: file.start, leaves }
      if (leaves.length > 0) this.parts.onLeaves?.(run, this.state)
      return entries
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      yield* this.load()
      if (!this.state.chain.some(({ name }) => name === file.name)) return undefined

      this.mayLackErasures = true
      this.parts.onDamage(error)
      return []
    }
  }

  private *checkEach(entries: readonly Entry[], withRecords: boolean): Steps {
    for (const entry of entries) {
      if (withRecords && hasBlock(entry)) yield* this.checkBlock(entry)
      if (entry.type === 'erase') this.noteErased(entry.file, entry.ranges)
      this.index = entry.index + 1
    }
  }

  private isToBeChecked(file: number): boolean {
    return !this.damagedVaultFiles.has(file) && findVaultFile(this.state, file) !== undefined
  }

  private *checkBlock(entry: BlockEntry): Steps {
    if (!this.isToBeChecked(entry.file)) return
    const { block } = entry
    const bytes = blockBytes(block)
    const whole = bytes <= MAX_WHOLE_BLOCK_BYTES && this.read(entry.file, block.offset, bytes)

    let start = 0
    for (const [position, size] of block.sizes.entries()) {
      const record = { entry, position, offset: block.offset + start, size }
      const stored = whole
        ? whole.subarray(start, start + size)
        : this.read(entry.file, record.offset, size)
      const condition = conditionOf(record, stored)
      if (condition === 'blank') this.noteBlank(record)
      if (condition === 'wrong') yield* this.checkAgain(record)
      yield size
      if (condition === 'wrong' && !this.isToBeChecked(entry.file)) return
      start += size
    }
  }

  /** The record may have been read while its file was being dropped, or it was being erased. */
  private *checkAgain(record: StoredRecord): Steps {
    const { entry, offset, size } = record
    yield* this.load()
    const isBeingErased = this.state.pending.zero.some(
      ({ file, ranges }) => file === entry.file && runsInclude(ranges, offset),
    )
    if (isBeingErased || !this.isToBeChecked(entry.file)) return

    const condition = conditionOf(record, this.read(entry.file, offset, size))
    if (condition === 'blank') this.noteBlank(record)
    if (condition !== 'wrong') return
    this.reportVault(entry.file, entry.index, `the record at byte ${offset} is changed or missing`)
  }

  private noteBlank({ entry, offset, size }: StoredRecord): void {
    const blanks = this.blanks.get(entry.file) ?? { ranges: [], entry: entry.index }
    this.blanks.set(entry.file, blanks)
    if (blanks.ranges.length < MAX_BLANK_NUMBERS) extendRuns(blanks.ranges, offset, size)
  }

  private noteErased(file: number, ranges: Runs): void {
    const blanks = this.blanks.get(file)
    if (blanks === undefined) return
    blanks.ranges = subtractRuns(blanks.ranges, ranges)
    if (blanks.ranges.length === 0) this.blanks.delete(file)
  }

  private reportVault(file: number, entry: number, message: string): void {
    const { log, onDamage } = this.parts
    this.damagedVaultFiles.add(file)
    onDamage(new IntegrityError(message, { log, file: vaultPath(file), entry }))
  }

  private read(file: number, offset: number, length: number): Buffer {
    const { store, log } = this.parts
    return readStoredBytes(store.disk, logPath(store, log, vaultPath(file)), offset, length)
  }
}
