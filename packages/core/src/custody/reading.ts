// What a reader of a store can ask for. It deals in logs, entries and records, and never in paths
// or open files, so the way that a store is scanned can change without a change to its callers.

import type { Checkpoint } from '../chain/checkpoint.js'
import type { BlockEntry, Entry, EntryOf, Runs } from '../chain/entry.js'
import type { LogState, Settings } from '../chain/state-shape.js'
import type { IntegrityError } from '../errors.js'
import type { Analysis, Context, Note } from '../evidence/context.js'
import type { FileRanges } from '../store/orders/apply.js'

/** How to open a store for reading. */
export interface ReadOptions {
  /**
   * age secret keys that open an encrypted vault. Without them, its records read as `encrypted`.
   */
  identities?: readonly string[] | undefined
  /** Only these logs. Default: all. */
  logIds?: readonly string[] | undefined
  /**
   * A trace that will be asked for. It is looked for while the logs are being checked, which saves
   * a second pass over them.
   */
  traceId?: string | undefined
  /**
   * Sees each entry while the logs are being checked. Its binary fields are valid only during the
   * call, and it may see an entry twice if a running writer makes the check start again.
   */
  onEntry?: ((entry: Entry) => void) | undefined
  /**
   * Reads a copy of an archive's logs, and gives the archive's own holds on each. An archive may
   * still have a record that the chain says is gone, so a record then counts as removed only if
   * it is blank.
   */
  archiveHolds?: ((logId: string) => Promise<FileRanges[]>) | undefined
}

/**
 * A store as it was when it was opened. Every log has been checked against its checkpoint. It may
 * still give a record that has been removed since, so open a new one before evidence leaves.
 */
export interface StoreReader {
  readonly logs: readonly StoredLog[]
  /** Why each log that is left out of `logs` failed its check. The caller must report these. */
  readonly damaged: readonly IntegrityError[]
  /** Log by log, in the order captured. Memory does not grow with the size of the store. */
  captures(query?: CaptureQuery): Iterable<Capture>
  /** The first capture or sighting entry that lists a trace. */
  findTrace(traceId: string): { log: StoredLog; entryIndex: number } | undefined
  /** The caps and recipients with which the store was last opened for writing. */
  settings(): Settings
  close(): void
}

/** A log as of its checkpoint. */
export interface CommittedLog {
  readonly log: string
  readonly checkpoint: Checkpoint
  /** What the log's entries add up to. */
  readonly state: LogState
  /** The log's verifier keys, oldest first. They are the log's own word, and not yet trusted. */
  readonly lineage: readonly string[]
}

/** One log of a `StoreReader`. */
export interface StoredLog {
  readonly id: string
  readonly committed: CommittedLog
  /** The entries that have not been pruned, in order. Each is checked again as it is read. */
  entries(filter?: EntryFilter): Iterable<Entry>
  /** A record's plain bytes, or why they cannot be had. Throws if they do not match the chain. */
  readRecord(record: RecordRef): Uint8Array | Removal | 'encrypted'
  /** Why a record is gone, or undefined if it is still stored. */
  removalOf(record: RecordRef): Removal | undefined
  /** The record that says who ordered an entry of this log, and why. */
  noteRecordOf(entry: Entry): RecordRef | undefined
  /** That record's content, if it can be read. */
  readNote(entry: Entry): Note | undefined
  /** Inclusion proofs under the checkpoint. An entry that has been pruned is left out. */
  proveEntries(indexes: ReadonlySet<number>): Inclusion[]
  /** The proof that the checkpoint extends the log's first `oldSize` entries. */
  proveConsistency(oldSize: number): Uint8Array[]
  /**
   * The records that an erasure would remove. Held ones are left out. `serials` collects the chosen
   * captures. Pass it to the next round, which then also finds the sightings and analyses that
   * were stored after their capture had been erased.
   */
  selectForErasure(selector: Selector, serials?: Set<number>): Selection
  /** The records that a hold or a release covers. A sighting brings the capture that it repeats. */
  selectForHold(selector: Selector): Selection
  /**
   * Whether the log still lists a vault file. A pulled log can have files that it does not list.
   */
  listsVaultFile(file: number): boolean
  /** The ranges of this log that `purge` entries in the store have erased. */
  purgedRanges(): FileRanges[]
}

/** Narrows `StoredLog.entries`. */
export interface EntryFilter {
  /** Default: every type. */
  types?: readonly Entry['type'][]
  /** The first index wanted, for a caller that has seen the entries before it. Default: 0. */
  from?: number
}

/**
 * One record in the vault: the entry that commits to it, and its position in that entry's block.
 */
export interface RecordRef {
  entry: BlockEntry
  position: number
}

/**
 * Why a record is no longer there: `erase`, `disk clear`, or retention. `expired` stands for a byte
 * cap as well as an age limit, and has nothing to do with the `expire` entry of the quarantine.
 */
export type Removal = 'erased' | 'cleared' | 'expired'

/** An entry's bytes, and the Merkle path from them to the checkpoint's root. */
export interface Inclusion {
  index: number
  bytes: Uint8Array
  path: Uint8Array[]
}

/** Narrows `StoreReader.captures`, and says how much to gather about each capture. */
export interface CaptureQuery {
  /** Only the captures that have this trace id, or that a sighting with this id repeats. */
  traceId?: string | undefined
  /** Decides from the chain alone, so that nothing of a refused capture is read from the vault. */
  acceptsEntry?: ((log: StoredLog, entry: EntryOf<'capture'>, row: number) => boolean) | undefined
  /** Is asked about each capture's sightings. The answer is in `Capture.hasMatchingSighting`. */
  matchesSighting?: ((context: Context) => boolean) | undefined
  /** Fills `Capture.custody`, which reads more of the chain. Default: false. */
  withCustody?: boolean | undefined
}

/** An entry that says what was done with a capture. An access can be recorded in another log. */
export interface CustodyEvent {
  log: StoredLog
  entry: Entry
}

/** A capture, joined with its context, its sightings, its analysis and its custody. */
export interface Capture {
  readonly log: StoredLog
  readonly entry: EntryOf<'capture'>
  /** Its row in `entry`. */
  readonly row: number
  /** Its number within the log. */
  readonly serial: number
  readonly state: 'stored' | Removal
  /** Whether it is under a hold. */
  readonly held: boolean
  /** Undefined once removed, and while it is encrypted to an identity that was not given. */
  readonly context: Context | undefined
  readonly contextRecord: RecordRef
  readonly evidenceRecord: RecordRef
  readonly analysisRecord: RecordRef | undefined
  /** The first hundred of its sightings that are still stored. */
  readonly sightingRecords: readonly RecordRef[]
  /** All of its sightings, removed ones too. */
  readonly sightingCount: number
  /** Whether `CaptureQuery.matchesSighting` said yes to one of its sightings. */
  readonly hasMatchingSighting: boolean
  /**
   * Set if `CaptureQuery.traceId` is that of a sighting which has been removed. Such a trace must
   * not lead to this capture's context or bytes, because they belong to someone else's request.
   */
  readonly wantedSightingRemoval: Removal | undefined
  /** Oldest first. Empty without `CaptureQuery.withCustody`. */
  readonly custody: readonly CustodyEvent[]
  /** The evidence, or why it cannot be had. Record the access before these bytes leave. */
  readEvidence(): Uint8Array | Removal | 'encrypted'
  readAnalysis(): Analysis | undefined
  /** The contexts of `sightingRecords` that can be read. */
  readSightings(): Context[]
}

/**
 * Whose records an erasure or a hold is about. `before` is in milliseconds since the Unix epoch.
 */
export type Selector = { traceId: string } | { ip: string } | { before: number }

/** The records of one log that a selector chose. */
export interface Selection {
  /** Where they lie in the vault, to be handed to an `Operator`. */
  files: FileRanges[]
  /** The serials of the chosen captures. */
  serials: Runs
  captures: number
  /** Captures that match, and are left out because they are held. */
  held: number
  sightings: number
  /** Sightings chosen on their own: the bytes belong to a capture that stays. */
  sightingsOfOthers: number
  /** Records of every kind. */
  records: number
}
