// The fields of a log's state, and the check of their shape. The state is what all the entries so
// far add up to, and state.ts computes it. Each unpruned chain file opens with a copy, so that
// start-up has to read only the last file. The field names are part of the stored format.

import { SEVERITIES, type Severity } from './severity.js'
import {
  isCount,
  isFlag,
  isHash,
  isInteger,
  isText,
  listOf,
  mapOf,
  oneOf,
  optional,
  type Shape,
} from './shape.js'

/** The options that a log was last opened with. */
export interface Settings {
  /** Retention removes vault files to keep them under this size in all. */
  vaultMaxBytes: number
  /** Retention removes vault files of this age. 0 means no limit. */
  vaultMaxAgeMs: number
  /** Retention prunes chain files to keep them under this size in all. */
  chainMaxBytes: number
  /** Retention prunes chain files of this age. 0 means no limit. */
  chainMaxAgeMs: number
  /** The age public keys to which the vault is encrypted. With none, it is not encrypted. */
  recipients: string[]
  /** The cap on all the store's logs together. It is absent if there is none. */
  storeMaxBytes?: number
  /** The verifier keys that alone may give orders. It is absent if the signing key may. */
  operators?: string[]
}

const GIB = 1024 ** 3

/** A gibibyte each for the vault and the chain, with no age limit and no encryption. */
export const DEFAULT_SETTINGS: Settings = {
  vaultMaxBytes: GIB,
  vaultMaxAgeMs: 0,
  chainMaxBytes: GIB,
  chainMaxAgeMs: 0,
  recipients: [],
}

/** What one hold covers in one vault file. */
export interface FileHold {
  /** The same in every file and log that the hold reaches. It has no personal data. */
  id: string
  /** The byte ranges that it protects, as runs. */
  ranges: number[]
  /**
   * The part of `ranges` that the operator asked for: the contexts of the traces that matched. The
   * rest is held because those traces need it, or share their bytes with it.
   */
  chosen: number[]
}

/** A vault file that has not been dropped. */
export interface VaultFile {
  /** The number that names the file, and that entries give as their `file`. */
  id: number
  /** Each file has one severity, so that retention can remove a low one by deleting files. */
  severity: Severity
  /** The file's length, which is also the offset of its next block. */
  bytes: number
  /** The time of the `vault` entry that began the file. */
  firstTime: number
  /** The latest time of an entry that began the file or added a block to it. */
  lastTime: number
  /** The index of the last such entry. */
  lastIndex: number
  /** One more than the highest serial captured into this file, or 0. */
  serialEnd: number
  /** The byte ranges under any legal hold, as runs. */
  held: number[]
  /** Present while any hold has an id. Read it through `holdsOn`. */
  holds?: FileHold[]
  /**
   * Set once everything has been erased but the held ranges, and the notes that stored evidence
   * needs. Nothing more is appended.
   */
  emptied: boolean
  /** The bytes that the format-2 gaps with records here take, in this file and in the chain. */
  gapBytes?: number
}

/** A chain file, which covers the entries from index `start` up to `end`, without `end` itself. */
export interface ChainFile {
  /** The file's name in the log's `chain` directory. */
  name: string
  start: number
  end: number
  /** The file's length. */
  bytes: number
  /** The size of the opening `segment` frame, or in a pruned file what `needs` does not count. */
  headBytes: number
  /** The time of the first entry. */
  firstTime: number
  /** The latest time of any entry. */
  lastTime: number
  /**
   * Pairs of a vault file's id and the total size of the frames here that name it. Pruning keeps
   * those frames for as long as that vault file exists, so that its evidence stays provable.
   */
  needs: [number, number][]
  /** The hash of the whole file. Only a pruned file has one. */
  sha256?: Uint8Array
  /**
   * The hash of the file's last entry, once the next file has begun. It vouches for this file even
   * if a later one is lost. A pruned file has none, and nor has one that an earlier release closed.
   */
  lastHash?: Uint8Array
}

/** Counts of flagged requests over the log's whole life. Removals do not lower them. */
export interface Totals {
  captured: number
  sightings: number
  /** The requests that gaps count, and not the number of `gap` entries. */
  gaps: number
}

/** One comparison of the system clock with the host's steady clock, which never jumps. */
export interface ClockReading {
  /** Names the steady clock, which starts again at each boot of the host. */
  boot: string
  /** When it started, according to the system clock. This changes only when that clock jumps. */
  bootedAt: number
}

/** The reading that the times of a log's files agree with. */
export interface ClockReference extends ClockReading {
  /**
   * From the log's last time in an earlier boot to its first in a later one. No steady clock
   * measured this span, so the system clock may have jumped in it.
   */
  unmeasured?: { from: number; to: number }
  /** The sum of the system clock's jumps, without those that corrected it after a boot. */
  jumpedMs?: number
}

/** How often something has happened in a log's whole life. */
export interface Occurrences {
  count: number
  /** The time of the entry that records the last one. */
  lastTime: number
}

/** What a log's entries add up to. */
export interface LogState {
  /** The verifier key that must sign the log's checkpoint. */
  key: string
  settings: Settings
  /** The time of the last `open` entry, which gave the settings. */
  openedAt: number
  totals: Totals
  /** The serial for the next capture. */
  nextSerial: number
  /** The id for the next vault file. */
  nextFile: number
  /** Oldest first. */
  vault: VaultFile[]
  /** Oldest first. New entries go into the last one. */
  chain: ChainFile[]
  /** Removals that are recorded, and not yet known to be done. A `swept` entry empties it. */
  pending: {
    /** The files to delete, as paths within the log's directory. */
    unlink: string[]
    /** The byte ranges of vault files to overwrite with zeros, as runs. */
    zero: { file: number; ranges: number[] }[]
  }
  /** Set by the first entry of format 2. The fields below exist only with it. */
  format?: 2
  /** From the last `clock` entry. */
  clock?: ClockReference
  clockJumps?: Occurrences
  unannouncedEnds?: Occurrences
  unsignedOrders?: Occurrences
}

// Files are opened and deleted by these names, so a forged state must not lead out of the log.
/** The index of the first entry, and for a pruned file also the log's size when it was written. */
const CHAIN_FILE_NAME = /^\d{16}(-\d+)?$/
const REMOVABLE_PATH = /^(chain|vault)\/[\d-]+$/

const isCountList = listOf(isCount)

function isTextMatching(pattern: RegExp): Shape {
  return (value) => isText(value) && pattern.test(value)
}

/** Whether a decoded value has the shape of `Settings`. */
export const isSettings: Shape = mapOf({
  vaultMaxBytes: isCount,
  vaultMaxAgeMs: isCount,
  chainMaxBytes: isCount,
  chainMaxAgeMs: isCount,
  recipients: listOf(isText),
  storeMaxBytes: optional(isCount),
  operators: optional(listOf(isText)),
})

const isVaultFile = mapOf({
  id: isCount,
  severity: oneOf(SEVERITIES),
  bytes: isCount,
  firstTime: isInteger,
  lastTime: isInteger,
  lastIndex: isCount,
  serialEnd: isCount,
  held: isCountList,
  holds: optional(listOf(mapOf({ id: isText, ranges: isCountList, chosen: isCountList }))),
  emptied: isFlag,
  gapBytes: optional(isCount),
})

/** Whether a decoded value has the shape of a `ChainFile`. */
export const isChainFile: Shape = mapOf({
  name: isTextMatching(CHAIN_FILE_NAME),
  start: isCount,
  end: isCount,
  bytes: isCount,
  headBytes: isCount,
  firstTime: isInteger,
  lastTime: isInteger,
  needs: listOf(isCountList),
  sha256: optional(isHash),
  lastHash: optional(isHash),
})

/** Whether a decoded value has the shape of a `ClockReference`. */
export const isClockReference: Shape = mapOf({
  boot: isText,
  bootedAt: isInteger,
  unmeasured: optional(mapOf({ from: isInteger, to: isInteger })),
  jumpedMs: optional(isInteger),
})

const isOccurrences = mapOf({ count: isCount, lastTime: isCount })

/** Whether a decoded value has the shape of a `LogState`. */
export const isState: Shape = mapOf({
  key: isText,
  settings: isSettings,
  openedAt: isCount,
  totals: mapOf({ captured: isCount, sightings: isCount, gaps: isCount }),
  nextSerial: isCount,
  nextFile: isCount,
  vault: listOf(isVaultFile),
  chain: listOf(isChainFile),
  pending: mapOf({
    unlink: listOf(isTextMatching(REMOVABLE_PATH)),
    zero: listOf(mapOf({ file: isCount, ranges: isCountList })),
  }),
  format: optional(oneOf([2])),
  clock: optional(isClockReference),
  clockJumps: optional(isOccurrences),
  unannouncedEnds: optional(isOccurrences),
  unsignedOrders: optional(isOccurrences),
})
