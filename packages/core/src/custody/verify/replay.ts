// Works a log's state out again from its entries, and holds each `segment` entry against it. Every
// other reader believes the last segment, which the key's holder could fill with anything.

import { decodeEntry, type Entry, type EntryOf } from '../../chain/entry.js'
import { LENGTH_BYTES } from '../../chain/frames.js'
import { normalizeRuns, runsOverlap } from '../../chain/runs.js'
import {
  applyEntry,
  applyToVaultFile,
  emptyState,
  findVaultFile,
  newVaultFile,
  vaultFileNeeding,
} from '../../chain/state.js'
import { stateDifference, TIME_FIELDS, vaultFileDifference } from '../../chain/state-difference.js'
import type { ChainFile, LogState, Totals, VaultFile } from '../../chain/state-shape.js'
import { IntegrityError } from '../../errors.js'
import type { ChainLink } from '../../store/read/chain-scan.js'
import type { CommittedLog } from '../reading.js'

/** The counts of a state that never go down. */
interface Counts extends Totals {
  nextSerial: number
  nextFile: number
}

function countsOf({ totals, nextSerial, nextFile }: LogState): Counts {
  return { ...totals, nextSerial, nextFile }
}

function countEntry(counts: Counts, entry: Entry): void {
  if (entry.type === 'capture') counts.captured += entry.serials.length
  if (entry.type === 'sighting') counts.sightings += entry.serials.length
  if (entry.type === 'gap') counts.gaps += entry.count
}

function checkAgainstHolds(file: VaultFile | undefined, entry: Entry): void {
  if (file === undefined || file.held.length === 0) return
  const removesHeld =
    entry.type === 'drop' ||
    (entry.type === 'erase' && runsOverlap(normalizeRuns(entry.ranges), file.held))
  if (removesHeld) throw new IntegrityError('the entry removes evidence that is under a hold')
}

function needsText(files: readonly ChainFile[]): string {
  const bytesByFile = new Map<number, number>()
  for (const [id, bytes] of files.flatMap(({ needs }) => needs)) {
    bytesByFile.set(id, (bytesByFile.get(id) ?? 0) + bytes)
  }
  return JSON.stringify([...bytesByFile].sort(([a], [b]) => a - b))
}

/** A pruned file must cover whole files, and keep all that stored evidence needs of them. */
function checkPrune({ chain }: LogState, { chain: pruned }: EntryOf<'prune'>): void {
  const replaced = chain.filter(({ start }) => start >= pruned.start && start < pruned.end)
  const coversThem = replaced[0]?.start === pruned.start && replaced.at(-1)?.end === pruned.end
  if (!coversThem) throw new IntegrityError('the entry prunes the wrong chain files')
  if (needsText(replaced) !== needsText([pruned])) {
    throw new IntegrityError('the entry prunes entries that stored evidence needs')
  }
}

/** Give it every link of an intact chain in order, and then call `finish`. */
export class Replay {
  /**
   * The index from which the state has been replayed without a break. Entries before it are pruned,
   * so most of the state at that index rests on the word of the key's holder.
   */
  from = 0
  private readonly committed: CommittedLog
  /** Undefined from a pruned range until the next `segment` entry. */
  private state: LogState | undefined
  /** While the state is unknown, the least that its counts can be. */
  private least: Counts | undefined
  private readonly liveIds: ReadonlySet<number>
  /** Pruning keeps every entry of a file that is still there, so these are replayed whole. */
  private readonly liveFiles = new Map<number, VaultFile>()
  /** The name of the file that the last `prune` entry made. */
  private lastPruned: string | undefined
  private failure: IntegrityError | undefined

  constructor(committed: CommittedLog) {
    this.committed = committed
    this.liveIds = new Set(committed.state.vault.map(({ id }) => id))
  }

  /** Never throws for a false entry, so that the caller can go on to check the records. */
  add(link: ChainLink): void {
    if (this.failure) return
    try {
      if (link.entry === undefined) this.crossPrunedRange()
      else this.addEntry(link.entry, link.bytes)
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      this.failure = this.errorAt(link.index, error.message)
    }
  }

  /** Returns the error for the first entry that the entries before it contradict, if there is one. */
  finish(): IntegrityError | undefined {
    if (this.failure) return this.failure

    const { state } = this.committed
    // Only a later pruning could have taken the entry of the last one.
    const pruned = state.chain.filter(({ sha256 }) => sha256 !== undefined)
    if (pruned.length > 0 && !pruned.some(({ name }) => name === this.lastPruned)) {
      return this.errorAt(this.from, 'entries are pruned, and no prune entry says so')
    }

    for (const claimed of state.vault) {
      const replayed = this.liveFiles.get(claimed.id)
      const difference = replayed
        ? vaultFileDifference(replayed, claimed, TIME_FIELDS)
        : `it lists vault file ${claimed.id}, which no entry begins`
      if (difference) return this.errorAt(this.from, `the segment's state is false: ${difference}`)
    }
    return undefined
  }

  private errorAt(entry: number, message: string): IntegrityError {
    const { log, state } = this.committed
    const name = state.chain.findLast(({ start }) => start <= entry)?.name
    return new IntegrityError(message, { log, file: `chain/${name}`, entry })
  }

  private crossPrunedRange(): void {
    if (this.state) this.least = countsOf(this.state)
    this.least ??= { captured: 0, sightings: 0, gaps: 0, nextSerial: 0, nextFile: 0 }
    this.state = undefined
  }

  private addEntry(borrowed: Entry, bytes: Uint8Array): void {
    // The state keeps the hashes in these two types, and the reader uses their buffer again.
    const hasHashes = borrowed.type === 'segment' || borrowed.type === 'prune'
    const entry = hasHashes ? decodeEntry(new Uint8Array(bytes)) : borrowed
    const frameBytes = LENGTH_BYTES + bytes.length

    if (entry.type === 'segment') this.takeSegment(entry)
    else if (entry.index === 0) throw new IntegrityError('the log does not begin with a segment')

    if (entry.type === 'prune') this.lastPruned = entry.chain.name
    if (this.state) this.applyToState(this.state, entry, frameBytes)
    else countEntry(this.least as Counts, entry)
    this.applyToLiveFile(entry, frameBytes)
  }

  private takeSegment(entry: EntryOf<'segment'>): void {
    const claimed = entry.state
    if (entry.index === 0) this.state = emptyState(claimed.key, claimed.settings)

    const difference = this.state ? stateDifference(this.state, claimed) : this.shortfallOf(claimed)
    if (difference) throw new IntegrityError(`the segment's state is false: ${difference}`)

    if (this.state === undefined) this.from = entry.index
    this.state = claimed
  }

  private shortfallOf(claimed: LogState): string | undefined {
    const counts = countsOf(claimed)
    const names = Object.keys(counts) as (keyof Counts)[]
    const name = names.find((each) => counts[each] < (this.least as Counts)[each])
    return name && `its "${name}" is less than the earlier entries show`
  }

  private applyToState(state: LogState, entry: Entry, frameBytes: number): void {
    if (entry.type === 'drop' || entry.type === 'erase') {
      checkAgainstHolds(findVaultFile(state, entry.file), entry)
    }
    if (entry.type === 'prune') checkPrune(state, entry)
    applyEntry(state, entry, frameBytes)
  }

  private applyToLiveFile(entry: Entry, frameBytes: number): void {
    const id = vaultFileNeeding(entry)
    if (id === undefined || !this.liveIds.has(id)) return
    if (entry.type === 'vault' && !this.liveFiles.has(id)) {
      this.liveFiles.set(id, newVaultFile(entry))
    }

    const file = this.liveFiles.get(id)
    if (file === undefined)
      throw new IntegrityError('the entry names a vault file that never began')
    checkAgainstHolds(file, entry)
    applyToVaultFile(file, entry, frameBytes)
  }
}
