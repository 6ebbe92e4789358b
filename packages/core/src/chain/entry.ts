// The entries of the chain and their encoding. rfcs/0001-store-format.md specifies them.

import { IntegrityError } from '../errors.js'
import { HASH_BYTES } from './bytes.js'
import { unpack } from './messagepack.js'
import { isCategory, SEVERITIES, type Severity } from './severity.js'
import {
  isBytes,
  isCount,
  isFlag,
  isHash,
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
  isChainFile,
  isSettings,
  isState,
  type LogState,
  type Settings,
} from './state-shape.js'

export const FORMAT_VERSION = 1
export const MAX_ENTRY_BYTES: number = 16 * 1024 * 1024
/** The most scents in one capture, sighting or analysis entry. It keeps a proof under 10 KB. */
export const MAX_ROWS = 64
/** A name is the start of the SHA-256 of a trace id. */
export const NAME_BYTES = 8

/** Records that lie end to end in a vault file. */
export interface Block {
  offset: number
  sizes: number[]
  /** The SHA-256 of each record's plain bytes. */
  hashes: Uint8Array
  /** When encrypted: the `vault` entry that holds the key, the IV, and each record's SHA-256 as stored. */
  sealed?: { key: number; iv: Uint8Array; hashes: Uint8Array }
}

/** Pairs of start and length, flattened, in order and not overlapping. */
export type Runs = number[]

export interface Fragment {
  file: string
  offset: number
  length: number
  sha256: string
  kept: boolean
}

export type GapReason = 'rate_limited' | 'pressure' | 'store_failed' | 'error'
export type RemovalReason = 'request' | 'clear' | 'cap' | 'age'

export type EntryBody =
  | { type: 'segment'; state: LogState; frontier: Uint8Array[] }
  | { type: 'open'; settings: Settings }
  | { type: 'recover'; fragments: Fragment[] }
  | { type: 'vault'; file: number; severity: Severity; key?: Uint8Array }
  | {
      type: 'capture'
      file: number
      block: Block
      category: string
      severity: Severity
      serials: number[]
      names: Uint8Array
    }
  | { type: 'sighting'; file: number; block: Block; serials: number[]; names: Uint8Array }
  | { type: 'analysis'; file: number; block: Block; serials: number[] }
  | {
      type: 'gap'
      file?: number
      block?: Block
      reason: GapReason
      severity: Severity
      count: number
      from: number
      to: number
    }
  | { type: 'note'; file: number; block: Block }
  | { type: 'evict' | 'expire'; serials: Runs }
  | {
      type: 'reveal' | 'export'
      targets: { log: string; serials: Runs }[]
      format: string
      payloads: boolean
      digest?: Uint8Array
      note?: number
    }
  | { type: 'erase'; file: number; ranges: Runs; reason: RemovalReason; note?: number }
  | { type: 'purge'; targets: { log: string; file: number; ranges: Runs }[]; note?: number }
  | { type: 'hold' | 'release'; file: number; ranges: Runs; note?: number }
  | { type: 'drop'; file: number; reason: RemovalReason; unshipped?: boolean; note?: number }
  | { type: 'prune'; chain: ChainFile }
  | { type: 'rotate'; key: string }
  | { type: 'swept' | 'close' }

export type Entry = EntryBody & { v: number; index: number; time: number; prev: Uint8Array }
export type EntryOf<T extends Entry['type']> = Entry & { type: T }
export type BlockEntry = Entry & { file: number; block: Block }

export const hasBlock = (entry: Entry): entry is BlockEntry =>
  (entry as BlockEntry).block !== undefined

export function blockBytes(block: Block): number {
  return block.sizes.reduce((sum, size) => sum + size, 0)
}

/** Where each record of a block starts in its file. */
export function recordOffsets(block: Block): number[] {
  let offset = block.offset
  return block.sizes.map((size) => {
    offset += size
    return offset - size
  })
}

const counts = listOf(isCount)
export const isRuns: Shape = (value) => counts(value) && (value as Runs).length % 2 === 0
const severity = oneOf(SEVERITIES)
const note = optional(isCount)
const block = mapOf({
  offset: isCount,
  sizes: counts,
  hashes: isBytes,
  sealed: optional(
    mapOf({ key: isCount, iv: (iv) => isBytes(iv) && iv.length === 16, hashes: isBytes }),
  ),
})
const stored = { file: isCount, block }
const serialRuns = mapOf({ serials: isRuns })
const ranged = mapOf({ file: isCount, ranges: isRuns, note })
const access = mapOf({
  targets: listOf(mapOf({ log: isText, serials: isRuns })),
  format: isText,
  payloads: isFlag,
  digest: optional(isHash),
  note,
})

const SHAPES = new Map<unknown, Shape>(
  Object.entries({
    segment: mapOf({ state: isState, frontier: listOf(isHash) }),
    open: mapOf({ settings: isSettings }),
    recover: mapOf({
      fragments: listOf(
        mapOf({ file: isText, offset: isCount, length: isCount, sha256: isText, kept: isFlag }),
      ),
    }),
    vault: mapOf({ file: isCount, severity, key: optional(isBytes) }),
    capture: mapOf({ ...stored, category: isCategory, severity, serials: counts, names: isBytes }),
    sighting: mapOf({ ...stored, serials: counts, names: isBytes }),
    analysis: mapOf({ ...stored, serials: counts }),
    gap: mapOf({
      file: optional(isCount),
      block: optional(block),
      reason: isText,
      severity,
      count: isCount,
      from: isCount,
      to: isCount,
    }),
    note: mapOf(stored),
    evict: serialRuns,
    expire: serialRuns,
    reveal: access,
    export: access,
    erase: mapOf({ file: isCount, ranges: isRuns, reason: isText, note }),
    purge: mapOf({ targets: listOf(mapOf({ log: isText, file: isCount, ranges: isRuns })), note }),
    hold: ranged,
    release: ranged,
    drop: mapOf({ file: isCount, reason: isText, unshipped: optional(isFlag), note }),
    prune: mapOf({ chain: isChainFile }),
    rotate: mapOf({ key: isText }),
    swept: isMap,
    close: isMap,
  } satisfies Record<Entry['type'], Shape>),
)
const isHeader = mapOf({ index: isCount, time: isCount, prev: isHash })

function columnsAgree(entry: BlockEntry): boolean {
  const { sizes, hashes, sealed } = entry.block
  if (!isCount(entry.file) || !block(entry.block)) return false
  if (
    hashes.length !== sizes.length * HASH_BYTES ||
    (sealed && sealed.hashes.length !== hashes.length)
  )
    return false
  if (entry.type !== 'capture' && entry.type !== 'sighting' && entry.type !== 'analysis')
    return true
  if (entry.type !== 'analysis' && entry.names.length !== entry.serials.length * NAME_BYTES)
    return false
  return sizes.length === entry.serials.length * (entry.type === 'capture' ? 2 : 1)
}

export function decodeEntry(bytes: Uint8Array): Entry {
  const value = unpack(bytes)
  if (!isMap(value) || !isHeader(value)) throw new IntegrityError('the entry has no valid header')
  if (value.v !== FORMAT_VERSION)
    throw new IntegrityError(
      `the entry is not of format ${FORMAT_VERSION}; a later release may have written it`,
    )
  const entry = value as unknown as Entry
  if (!SHAPES.get(entry.type)?.(entry) || (hasBlock(entry) && !columnsAgree(entry))) {
    throw new IntegrityError('the entry is malformed, or of an unknown type')
  }
  return entry
}
