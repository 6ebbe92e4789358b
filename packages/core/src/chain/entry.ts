// The entries of the chain: what each type records, and how a stored one is decoded and checked.
// rfcs/0001-store-format.md specifies them, and every field name here is part of that format.
//
// Nothing can be erased from a signed entry, so it holds no personal data. That goes into records
// in a vault file, and the entry holds their hashes. A serial numbers a capture within its log.
// All times are in milliseconds since the Unix epoch.
//
// docs/architecture.md has the steps for adding a type, under "An entry type".

import { IntegrityError } from '../errors.js'
import { HASH_BYTES } from './bytes.js'
import { unpack } from './messagepack.js'
import { isCategory, SEVERITIES, type Severity } from './severity.js'
import {
  isBytes,
  isCount,
  isFlag,
  isHash,
  isInteger,
  isMap,
  isText,
  listOf,
  mapOf,
  oneOf,
  optional,
  type Shape,
} from './shape.js'
import {
  type ChainFile,
  type ClockReference,
  isChainFile,
  isClockReference,
  isSettings,
  isState,
  type LogState,
  type Settings,
} from './state-shape.js'

/** The `v` of a log's entries is 1 until the log first needs format 2, and 2 from then on. */
type FormatVersion = 1 | 2
/** The format's limit for one encoded entry. It bounds what a reader must load at once. */
export const MAX_ENTRY_BYTES: number = 16 * 1024 * 1024
/** The most rows in one capture, sighting or analysis entry. It keeps a proof under 10 KB. */
export const MAX_ROWS = 64
/** An entry lists a trace by its name, which is this much of the SHA-256 of its trace id. */
export const NAME_BYTES = 8
/** The initial counter of AES-256-CTR is as long as one AES block. */
const IV_BYTES = 16

/** Records that lie end to end in a vault file. */
export interface Block {
  /** Where the first record starts in the file. */
  offset: number
  /** The length of each record, in bytes. */
  sizes: number[]
  /** The SHA-256 of each record's plain bytes, end to end. */
  hashes: Uint8Array
  /**
   * Present when the records are encrypted. "Sealed" means "encrypted" here and nothing else. The
   * name is stored in signed entries, so it cannot be changed.
   */
  sealed?: {
    /** The index of the `vault` entry that holds the data key. */
    key: number
    /** The initial counter. The whole block is one AES-256-CTR stream. */
    iv: Uint8Array
    /** The SHA-256 of each record as it is stored, so that it can be checked without the key. */
    hashes: Uint8Array
  }
}

/** A set of integers, as flattened pairs of start and length, in order and not overlapping. */
export type Runs = number[]

/** Ranges of bytes in one vault file. */
export interface FileRanges {
  /** The vault file's id. */
  file: number
  ranges: Runs
}

/** Ranges of bytes in a vault file of any log. */
export interface LogRanges extends FileRanges {
  /** The log's id. */
  log: string
}

/** Bytes that a writer left in a file without committing them, and that recovery cut off. */
export interface Fragment {
  /** The file's path within the log's directory. */
  file: string
  /** Where the bytes started in that file. */
  offset: number
  length: number
  /** The hash of the bytes, in hex. */
  sha256: string
  /** Whether a copy was put into the store's `aside` directory. */
  kept: boolean
}

/**
 * Why flagged requests were not kept: their source was over its rate limit, there was no room for
 * them, the store could not be written, or handling them failed. `unannounced_end` marks a run that
 * was killed, which may have lost requests without counting them.
 */
export type GapReason = 'rate_limited' | 'pressure' | 'store_failed' | 'error' | 'unannounced_end'

/**
 * Why evidence was removed: an operator asked for these records, an operator cleared the whole
 * vault, the vault reached its size cap, or the evidence reached its age limit.
 */
export type RemovalReason = 'request' | 'clear' | 'cap' | 'age'

/** The fields of an entry that adds records to the vault. */
interface StoredRecords {
  /** The id of the vault file that holds the block. */
  file: number
  block: Block
}

/** The field of an entry that an operator can cause. */
interface WithNote {
  /** The index of the `note` entry that says who asked for this, and why. */
  note?: number
}

/** The field of an entry that removes records or entries from a log that has a shipper. */
interface WithShipped {
  /** How many of the log's entries the archive had accepted. Release 0.1.0 does not write it. */
  shipped?: number
}

/** Opens each unpruned chain file, with all that a reader needs to skip the files before it. */
interface SegmentBody {
  type: 'segment'
  /** What the entries before this one add up to. */
  state: LogState
  /** The roots of the perfect Merkle subtrees over those entries, from the left. */
  frontier: Uint8Array[]
}

/** A writer began to use the log, or applied its own settings to a log that nobody writes to. */
interface OpenBody {
  type: 'open'
  /** The limits and recipients that apply from here on. */
  settings: Settings
}

/** A writer ended in good order. */
interface CloseBody {
  type: 'close'
}

/** After a crash or a failed write, the log was cut back to its checkpoint. */
interface RecoverBody {
  type: 'recover'
  /** What was cut off. */
  fragments: Fragment[]
}

/** A vault file begins, or one that exists gets a new data key. */
interface VaultBody {
  type: 'vault'
  /** The file's id. A new file has the state's `nextFile`. */
  file: number
  /** The severity of everything in the file. */
  severity: Severity
  /** In an encrypted vault, an age file that holds the data key for the blocks that follow. */
  key?: Uint8Array
}

/**
 * Traces that brought their own bytes, one in each row. The block holds every row's context (its
 * id, time, source and so on), and then every row's evidence. rows.ts reads single rows.
 */
interface CaptureBody extends StoredRecords {
  type: 'capture'
  /** The category of the detector's verdict, which all the rows share. */
  category: string
  /** The severity of that verdict, which all the rows share too. */
  severity: Severity
  /** The serial that each row's capture is given. */
  serials: number[]
  /** The name of each row's trace, in `NAME_BYTES` each, end to end. */
  names: Uint8Array
}

/** Traces whose bytes were stored already, one in each row. The block holds their contexts. */
interface SightingBody extends StoredRecords {
  type: 'sighting'
  /** For each row, the serial of the capture that has its bytes. */
  serials: number[]
  /** The name of each row's trace, in `NAME_BYTES` each, end to end. */
  names: Uint8Array
}

/** What hounds reported about captures. The block holds one analysis for each row. */
interface AnalysisBody extends StoredRecords {
  type: 'analysis'
  /** For each row, the serial of the capture that was analysed. */
  serials: number[]
}

/**
 * Counts flagged requests that were not kept. If it has a block, each record there gives one of
 * the sources that sent the most of them.
 */
interface GapBody extends Partial<StoredRecords> {
  type: 'gap'
  reason: GapReason
  severity: Severity
  /** The number of requests. It is 0 in a gap that only marks an outage or an unannounced end. */
  count: number
  /** The time at which the gap begins. */
  from: number
  /** The time at which it ends. */
  to: number
}

/** Who ran a command, and why. That is personal data, so it is the one record of the block. */
interface NoteBody extends StoredRecords {
  type: 'note'
  /** For an order, the verifier key that signed it. Release 0.1.0 has neither this nor `unsigned`. */
  operator?: string
  /** Set for an order that no key with authority signed. Its record is only what it claims. */
  unsigned?: boolean
  /**
   * The index by which other entries refer to a note that an erasure blanked. This is its text
   * without the person. Of several replacements, the last one counts.
   */
  replaces?: number
  /** The same, for a note of another log, which cannot be appended to. */
  replacesIn?: { log: string; index: number }
  /** With either, the evidence whose custody the earlier note was part of. */
  about?: LogRanges[]
}

/**
 * Captures left the quarantine, to make room (`evict`) or because their time there was over
 * (`expire`). They stay in the vault.
 */
interface QuarantineExitBody {
  type: 'evict' | 'expire'
  serials: Runs
}

/** An operator was shown one capture (`reveal`), or was given a file of them (`export`). */
interface AccessBody extends WithNote {
  type: 'reveal' | 'export'
  /**
   * The captures, by the id of their log, which may be another log than this one. `files` covers
   * their evidence, and perhaps more. Release 0.1.0 does not write it, nor `file`.
   */
  targets: { log: string; serials: Runs; files?: FileRanges[] }[]
  /** The vault file that has the note, so that this entry is kept for as long as the note. */
  file?: number
  /** The form in which they were given out, such as `html` or `csv`. */
  format: string
  /** Whether the evidence bytes were included. */
  payloads: boolean
  /** For a case file, the hash of its page and its selection, so that neither can be changed. */
  digest?: Uint8Array
}

/** Bytes of a vault file are to be overwritten with zeros. Their hashes stay in the chain. */
interface EraseBody extends WithNote, WithShipped {
  type: 'erase'
  /** The id of the vault file. */
  file: number
  /** The offsets of the bytes. */
  ranges: Runs
  reason: RemovalReason
  /** See `DropBody`. */
  unshipped?: boolean
}

/** Bytes are erased in a log that cannot be appended to, such as a copy, so this log says so. */
interface PurgeBody extends WithNote {
  type: 'purge'
  targets: LogRanges[]
  /** Default: `request`. */
  reason?: RemovalReason
}

/** Bytes of a vault file come under a legal hold, which stops their removal, or are released. */
interface HoldBody extends WithNote {
  type: 'hold' | 'release'
  /** The id of the vault file. */
  file: number
  /** The offsets of the bytes. */
  ranges: Runs
  /** The id of the hold that changes. Default: `FORMAT_1_HOLD`. */
  hold?: string
  /** See `FileHold.chosen`. Default: none. */
  chosen?: Runs
}

/** A whole vault file is to be deleted. */
interface DropBody extends WithNote, WithShipped {
  type: 'drop'
  /** The id of the vault file. */
  file: number
  reason: RemovalReason
  /** Set when the log is shipped to an archive, and the archive did not have all of the file. */
  unshipped?: boolean
}

/** Old chain files are replaced by one, with subtree hashes for the entries that are not needed. */
interface PruneBody extends WithShipped {
  type: 'prune'
  /** The new file. It replaces all the files that start within its range. */
  chain: ChainFile
}

/**
 * Every `erase`, `drop` and `prune` so far has been carried out on disk. A removal is committed
 * before it is carried out, so a crash in between reads as a pending removal and not as tampering.
 */
interface SweptBody {
  type: 'swept'
}

/** The signing key was rotated. */
interface RotateBody {
  type: 'rotate'
  /** The verifier key that signs from here on. */
  key: string
}

/**
 * Relates the log's times to the host's steady clock. After a jump of the system clock, it moves
 * the times of the log's files along with it, so that their ages stay true.
 */
interface ClockBody {
  type: 'clock'
  /** What the next reading of the system clock is compared with. */
  clock: ClockReference
  /** How far the system clock has jumped. It is negative for a jump back, and 0 for none. */
  jumpMs: number
  /** If present, only later times move, because the clock was right until then. */
  after?: number
}

/** What a caller gives to the log's writer, which adds the header. */
export type EntryBody =
  | SegmentBody
  | OpenBody
  | CloseBody
  | RecoverBody
  | VaultBody
  | CaptureBody
  | SightingBody
  | AnalysisBody
  | GapBody
  | NoteBody
  | QuarantineExitBody
  | AccessBody
  | EraseBody
  | PurgeBody
  | HoldBody
  | DropBody
  | PruneBody
  | SweptBody
  | RotateBody
  | ClockBody

/** The fields that every entry has, beside its `type`. */
interface EntryHeader {
  /** The version of the format. */
  v: FormatVersion
  /** The entry's position in its log, from 0. */
  index: number
  /** When the entry was written, by the writer's clock. */
  time: number
  /** The leaf hash of the entry before this one, or 32 zero bytes in the first. */
  prev: Uint8Array
}

/** An entry as it is stored. */
export type Entry = EntryBody & EntryHeader
/** An entry of the given type or types, such as `EntryOf<'capture'>`. */
export type EntryOf<T extends Entry['type']> = Entry & { type: T }
/** An entry that adds records to a vault file. */
export type BlockEntry = Entry & StoredRecords

/** Whether a writer gives this entry the version 2, even in a log that is still of format 1. */
export function needsFormat2(body: EntryBody): boolean {
  switch (body.type) {
    case 'clock':
    case 'gap':
      return true
    case 'hold':
    case 'release':
      return body.hold !== undefined
    case 'note':
      return body.unsigned === true
    default:
      return false
  }
}

/** Whether the entry adds records to a vault file. */
export function hasBlock(entry: Entry): entry is BlockEntry {
  return (entry as BlockEntry).block !== undefined
}

/** The length of all the records of a block together. */
export function blockBytes(block: Block): number {
  return block.sizes.reduce((sum, size) => sum + size, 0)
}

/** Where each record of a block starts in its file. */
export function recordOffsets(block: Block): number[] {
  const offsets: number[] = []
  let offset = block.offset
  for (const size of block.sizes) {
    offsets.push(offset)
    offset += size
  }
  return offsets
}

const isCountList = listOf(isCount)
const isSeverity = oneOf(SEVERITIES)
const isNoteIndex = optional(isCount)

/** Whether a decoded value is a list of whole pairs of counts. Their order is not checked. */
export function isRuns(value: unknown): boolean {
  return isCountList(value) && (value as Runs).length % 2 === 0
}

function isIv(value: unknown): boolean {
  return isBytes(value) && value.length === IV_BYTES
}

const isHeader = mapOf({ index: isCount, time: isCount, prev: isHash })

const isBlock = mapOf({
  offset: isCount,
  sizes: isCountList,
  hashes: isBytes,
  sealed: optional(mapOf({ key: isCount, iv: isIv, hashes: isBytes })),
})

const isFragment = mapOf({
  file: isText,
  offset: isCount,
  length: isCount,
  sha256: isText,
  kept: isFlag,
})

const isQuarantineExit = mapOf({ serials: isRuns })
/** The shape of `FileRanges`. */
export const isFileRanges: Shape = mapOf({ file: isCount, ranges: isRuns })
/** The shape of `LogRanges`. */
export const isLogRanges: Shape = mapOf({ log: isText, file: isCount, ranges: isRuns })

const isHoldOrRelease = mapOf({
  file: isCount,
  ranges: isRuns,
  hold: optional(isText),
  chosen: optional(isRuns),
  note: isNoteIndex,
})

const isAccess = mapOf({
  targets: listOf(mapOf({ log: isText, serials: isRuns, files: optional(listOf(isFileRanges)) })),
  file: optional(isCount),
  format: isText,
  payloads: isFlag,
  digest: optional(isHash),
  note: isNoteIndex,
})

/** The check of each type's own fields. A `reason` may be any text, so that more can be added. */
const BODY_SHAPES: Record<Entry['type'], Shape> = {
  segment: mapOf({ state: isState, frontier: listOf(isHash) }),
  open: mapOf({ settings: isSettings }),
  close: isMap,
  recover: mapOf({ fragments: listOf(isFragment) }),
  vault: mapOf({ file: isCount, severity: isSeverity, key: optional(isBytes) }),
  capture: mapOf({
    file: isCount,
    block: isBlock,
    category: isCategory,
    severity: isSeverity,
    serials: isCountList,
    names: isBytes,
  }),
  sighting: mapOf({ file: isCount, block: isBlock, serials: isCountList, names: isBytes }),
  analysis: mapOf({ file: isCount, block: isBlock, serials: isCountList }),
  gap: mapOf({
    file: optional(isCount),
    block: optional(isBlock),
    reason: isText,
    severity: isSeverity,
    count: isCount,
    from: isCount,
    to: isCount,
  }),
  note: mapOf({
    file: isCount,
    block: isBlock,
    operator: optional(isText),
    unsigned: optional(isFlag),
    replaces: optional(isCount),
    replacesIn: optional(mapOf({ log: isText, index: isCount })),
    about: optional(listOf(isLogRanges)),
  }),
  evict: isQuarantineExit,
  expire: isQuarantineExit,
  reveal: isAccess,
  export: isAccess,
  erase: mapOf({
    file: isCount,
    ranges: isRuns,
    reason: isText,
    shipped: optional(isCount),
    note: isNoteIndex,
  }),
  purge: mapOf({ targets: listOf(isLogRanges), reason: optional(isText), note: isNoteIndex }),
  hold: isHoldOrRelease,
  release: isHoldOrRelease,
  drop: mapOf({
    file: isCount,
    reason: isText,
    unshipped: optional(isFlag),
    shipped: optional(isCount),
    note: isNoteIndex,
  }),
  prune: mapOf({ chain: isChainFile, shipped: optional(isCount) }),
  swept: isMap,
  rotate: mapOf({ key: isText }),
  clock: mapOf({
    v: oneOf([2]),
    clock: isClockReference,
    jumpMs: isInteger,
    after: optional(isInteger),
  }),
}

/** A stored `type` can be anything. In a plain object, one such as "toString" would be found. */
const SHAPE_BY_TYPE = new Map<unknown, Shape>(Object.entries(BODY_SHAPES))

/**
 * Decodes a stored entry, and throws an `IntegrityError` unless its fields have the shapes that its
 * type requires. Whether the entry belongs to a signed log is for the caller to check.
 */
export function decodeEntry(bytes: Uint8Array): Entry {
  const value = unpackEntry(bytes)
  if (!isMap(value) || !isHeader(value)) throw new IntegrityError('the entry has no valid header')
  if (value.v !== 1 && value.v !== 2) {
    throw new IntegrityError(
      'the entry is not of format 1 or 2; a later release may have written it',
    )
  }

  const entry = value as unknown as Entry
  if (!hasValidBody(entry)) {
    throw new IntegrityError('the entry is malformed, or of an unknown type')
  }
  return entry
}

/** An operator reads this error, and has no use for what the decoder stumbled over. */
function unpackEntry(bytes: Uint8Array): unknown {
  try {
    return unpack(bytes)
  } catch (error) {
    if (!(error instanceof IntegrityError)) throw error
    throw new IntegrityError('the entry is damaged: its bytes can no longer be read')
  }
}

function hasValidBody(entry: Entry): boolean {
  const hasShapeOfType = SHAPE_BY_TYPE.get(entry.type)
  if (hasShapeOfType === undefined || !hasShapeOfType(entry)) return false
  if (!hasBlock(entry)) return true
  return hasValidBlock(entry) && columnsAgree(entry)
}

/** Readers use a `block` on any entry, so it is checked even where the type does not have one. */
function hasValidBlock(entry: BlockEntry): boolean {
  if (!isCount(entry.file) || !isBlock(entry.block)) return false

  const { sizes, hashes, sealed } = entry.block
  if (hashes.length !== sizes.length * HASH_BYTES) return false
  return sealed === undefined || sealed.hashes.length === hashes.length
}

/** Whether every row has its name and its records, so that readers can index the columns freely. */
function columnsAgree(entry: BlockEntry): boolean {
  const records = entry.block.sizes.length
  switch (entry.type) {
    case 'capture':
      // Each row has two records: its context and its evidence.
      return hasNameForEachRow(entry) && records === 2 * entry.serials.length
    case 'sighting':
      return hasNameForEachRow(entry) && records === entry.serials.length
    case 'analysis':
      return records === entry.serials.length
    default:
      return true
  }
}

function hasNameForEachRow(entry: CaptureBody | SightingBody): boolean {
  return entry.names.length === entry.serials.length * NAME_BYTES
}
