// What a reader of a store can ask for. It deals in logs, entries and records, and never in paths
// or open files, so the way that a store is scanned can change without a change to its callers.

import type { BlockEntry, Entry, EntryOf, FileRanges, Runs } from '../chain/entry.js'
import type { Severity } from '../chain/severity.js'
import type { Settings } from '../chain/state-shape.js'
import type { IntegrityError } from '../errors.js'
import type { Analysis, Context, Note } from '../evidence/context.js'
import type { CommittedLog } from '../store/read/committed-state.js'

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
   * call, and it may see an entry twice if a running writer makes the check start again. In a log
   * that turns out to be damaged, it may also have seen entries that nothing vouches for.
   */
  onEntry?: ((entry: Entry) => void) | undefined
  /** For an erasure: also the logs whose checkpoint is damaged, as damaged ones. Default: false. */
  includesUnvouched?: boolean | undefined
  /** For an erasure: the ids of the orphaned logs whose holds do not count. Default: none. */
  liftsHoldsOf?: readonly string[] | undefined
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
  /** The intact logs, and then the damaged ones of which a part can be trusted. */
  readonly logs: readonly StoredLog[]
  /**
   * What is left out, and why: whole logs, entries and records. A damaged record is known only once
   * it has been asked for, so the caller must report these after it has done its reading.
   */
  readonly damaged: readonly IntegrityError[]
  /** Log by log, in the order captured. Memory does not grow with the size of the store. */
  captures(query?: CaptureQuery): Iterable<Capture>
  /**
   * Log by log, each trace that matches, and each capture that a stored sighting which matches
   * repeats. A capture comes before its sightings. Memory does not grow with their number.
   */
  traces(query?: TraceQuery): Iterable<Trace>
  /** The first capture or sighting entry that lists a trace. */
  findTrace(traceId: string): { log: StoredLog; entryIndex: number } | undefined
  /** The caps and recipients with which the store was last opened for writing. */
  settings(): Settings
  close(): void
}

export type { CommittedLog }

/** One log of a `StoreReader`. */
export interface StoredLog {
  readonly id: string
  readonly committed: CommittedLog
  /** Whether its chain failed its check. It then has only what the checkpoint still vouches for. */
  readonly isDamaged: boolean
  /** Whether its end is damaged, so that its state is only what the readable entries add up to. */
  readonly isStateRebuilt: boolean
  /** Whether a lost entry may be a hold. All that was stored before it then counts as held. */
  readonly mayLackHold: boolean
  /** The entries that have not been pruned, in order. Each is checked again as it is read. */
  entries(filter?: EntryFilter): Iterable<Entry>
  /** A record's plain bytes, or why they cannot be had. */
  readRecord(record: RecordRef): Uint8Array | Removal | 'encrypted'
  /** What lies where a damaged record should be. It may be searched, and must not be shown. */
  readUnchecked(record: RecordRef): Uint8Array
  /** Why a record is gone, or undefined if it is still stored. */
  removalOf(record: RecordRef): Removal | undefined
  /** The record that says who ordered an entry of this log and why, or its newest replacement. */
  noteRecordOf(entry: Entry): RecordRef | undefined
  /** That record's content, or that of its replacement in another log, if it can be read. */
  readNote(entry: Entry): Note | undefined
  /** The `note` entry that an entry names. It says which key signed the order, or that none did. */
  originalNoteOf(entry: Entry): EntryOf<'note'> | undefined
  /** False if the entry's proof needs a hash that was lost with damaged entries. */
  canProve(index: number): boolean
  /** Inclusion proofs under the checkpoint. An entry that is pruned or has no proof is left out. */
  proveEntries(indexes: ReadonlySet<number>): Inclusion[]
  /** The proof that the checkpoint extends the log's first `oldSize` entries. */
  proveConsistency(oldSize: number): Uint8Array[]
  /**
   * The records that an erasure would remove. Held ones are left out. `serials` collects the chosen
   * captures. Pass it to the next round, which then also finds the sightings and analyses that
   * were stored after their capture had been erased. Evidence and analysis are left out for as
   * long as a sighting that stays needs them.
   */
  selectForErasure(
    selector: Selector,
    serials?: Set<number>,
    onTrace?: (trace: ErasedTrace) => void,
  ): Selection
  /** The records that a hold or a release covers. A sighting brings the capture that it repeats. */
  selectForHold(selector: Selector | { within: readonly FileRanges[] }): HoldSelection
  /**
   * Whether the log still lists a vault file. A pulled log can have files that it does not list.
   */
  listsVaultFile(file: number): boolean
  /** The ranges of this log that `purge` entries in the store have erased. */
  purgedRanges(): FileRanges[]
  /** The ranges that this log's own `erase` entries have erased. */
  erasedRanges(): FileRanges[]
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
 * `damaged` means that no entry removed it, and that it does not match its hash all the same.
 */
export type Removal = 'erased' | 'cleared' | 'expired' | 'damaged'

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
  /** Fills `Capture.custody`, which reads more of the chain. Default: false. */
  withCustody?: boolean | undefined
}

/** Narrows `StoreReader.traces`. A trace matches if every test that is given accepts it. */
export interface TraceQuery {
  /** Only the traces that have this id. */
  traceId?: string | undefined
  /** Decides on a capture and all its sightings. It refuses a sighting that has no capture. */
  acceptsEvidence?: ((entry: EntryOf<'capture'>, row: number) => boolean) | undefined
  /** Decides from the chain alone, so that nothing of a refused trace is read from the vault. */
  acceptsRow?: ((log: StoredLog, entry: TraceEntry, row: number) => boolean) | undefined
  /** Has the last word. A capture's analysis and sightings are not complete yet when it is asked. */
  accepts?: ((trace: Trace) => boolean) | undefined
  /** Whether the sightings of this capture are given, each on its own. Default: they are. */
  givesSightingsOf?: ((capture: Capture) => boolean) | undefined
  /** Fills each trace's `custody`, which reads more of the chain. Default: false. */
  withCustody?: boolean | undefined
}

/** An entry that says what was done with a trace. An access can be recorded in another log. */
export interface CustodyEvent {
  log: StoredLog
  entry: Entry
}

/** An entry that lists traces, one in each row. */
export type TraceEntry = EntryOf<'capture' | 'sighting'>

/** What a store and the archive can both say about any trace. */
interface FoundRow {
  /** The name of its log, as in the checkpoint. */
  readonly origin: string
  /** Its row in its entry. */
  readonly row: number
  /** The number, within the log, of the capture that has its bytes. */
  readonly serial: number
  /** Of its own verdict. A sighting has the severity of its vault file. */
  readonly severity: Severity
  /** Of its own context. The bytes have a state of their own, `FoundCapture.evidenceState`. */
  readonly state: 'stored' | Removal
  /** Undefined once removed, and while it is encrypted to an identity that was not given. */
  readonly context: Context | undefined
}

/** Up to a hundred of a capture's stored sightings, oldest first, and how many there are. */
export interface SightingSample<S = FoundSighting> {
  first: S[]
  count: number
}

/** A capture that a search of a store or of the archive found. */
export interface FoundCapture extends FoundRow {
  readonly kind: 'capture'
  readonly entry: EntryOf<'capture'>
  /** False if it was found only because a sighting of it matches. */
  readonly matches: boolean
  /** The bytes outlast an erased context for as long as a sighting needs them. */
  readonly evidenceState: 'stored' | Removal
  readAnalysis(): Analysis | undefined
  storedSightings(): SightingSample
  matchingSightings(): SightingSample
}

/** A sighting that a search of a store or of the archive found. */
export interface FoundSighting extends FoundRow {
  readonly kind: 'sighting'
  readonly entry: EntryOf<'sighting'>
  /** Undefined if the capture's entry was pruned after its file had expired, or lost in a fault. */
  readonly capture: FoundCapture | undefined
}

/** One flagged request, wherever it was found. */
export type FoundTrace = FoundCapture | FoundSighting

/** What only a store can say about a trace. */
interface StoredRow {
  readonly log: StoredLog
  /** Whether it is under a hold. */
  readonly held: boolean
  readonly contextRecord: RecordRef
  /** Oldest first. Empty without `withCustody`. */
  readonly custody: readonly CustodyEvent[]
  /** The evidence, or why it cannot be had. Record the access before these bytes leave. */
  readEvidence(): Uint8Array | Removal | 'encrypted'
}

/** A capture, joined with its context, its sightings, its analysis and its custody. */
export interface Capture extends FoundCapture, StoredRow {
  readonly evidenceRecord: RecordRef
  readonly analysisRecord: RecordRef | undefined
  /** All of its sightings, removed ones too. */
  readonly sightingCount: number
  storedSightings(): SightingSample<Sighting>
  matchingSightings(): SightingSample<Sighting>
}

/** A sighting, joined with its context and with the capture that has its bytes. */
export interface Sighting extends FoundSighting, StoredRow {
  readonly capture: Capture | undefined
}

/** One flagged request in a store. */
export type Trace = Capture | Sighting

/**
 * Whose records an erasure or a hold is about. `before` is in milliseconds since the Unix epoch, and
 * `ageMs` is set if it was given as an age, which means another time whenever it is given.
 */
export type Selector =
  | { traceId: string }
  | { ip: string }
  | { before: number; ageMs?: number | undefined }
  /** Two or more of one kind, other than `before`. */
  | { anyOf: readonly Selector[] }

/** The records of one log that a selector chose. */
export interface Selection {
  /** Where they lie in the vault, to be handed to an `Operator`. */
  files: FileRanges[]
  /** The serials of the chosen captures. */
  serials: Runs
  captures: number
  /** Captures that are left out because they, or the sightings that match, are held. */
  held: number
  /** Captures whose context is chosen, and whose bytes stay because a sighting needs them. */
  keptForSightings: number
  sightings: number
  /** Sightings chosen on their own: the bytes belong to a capture that stays. */
  sightingsOfOthers: number
  /** Records of every kind. */
  records: number
  /** The parts of an `anyOf` that match a stored record, held or not. */
  found: Selector[]
}

/** The records of one log that a hold covers. */
export interface HoldSelection extends Selection {
  /** The contexts and gap sources that the selector itself matches. */
  matched: FileRanges[]
  /** How many of those are the contexts of captures. */
  matchedCaptures: number
  /** The contexts of the traces that come with them, because they have the same bytes. */
  others: FileRanges[]
}

/** A trace that an erasure removes. */
export interface ErasedTrace {
  kind: FoundTrace['kind']
  /** The number of the capture that has its bytes. */
  serial: number
  /** Undefined if it is encrypted or damaged. */
  context: Context | undefined
  /** False if it goes only because it repeats the bytes of a capture that matches. */
  matches: boolean
}
