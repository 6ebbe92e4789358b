// What a log's entries add up to. Each chain file opens with it, so that start-up reads one file.

import { SEVERITIES, type Severity } from './severity.js'
import {
  isCount,
  isFlag,
  isHash,
  isText,
  listOf,
  mapOf,
  oneOf,
  optional,
  type Shape,
} from './shape.js'

/** An age of 0 means no limit. */
export interface Settings {
  vaultMaxBytes: number
  vaultMaxAgeMs: number
  chainMaxBytes: number
  chainMaxAgeMs: number
  recipients: string[]
}

export interface VaultFile {
  id: number
  severity: Severity
  bytes: number
  firstTime: number
  lastTime: number
  lastIndex: number
  /** One more than the highest serial captured into this file, or 0. */
  serialEnd: number
  /** Byte ranges under a hold, as runs. */
  held: number[]
  /** Set once everything but the held ranges has been erased. Nothing more is appended. */
  emptied: boolean
}

export interface ChainFile {
  name: string
  start: number
  end: number
  bytes: number
  /** The bytes of the opening `segment` entry; in a pruned file, of the subtree hashes. */
  headBytes: number
  firstTime: number
  lastTime: number
  /** Pairs of a vault file and the bytes of entries here that must last as long as it does. */
  needs: [number, number][]
  /** Only a pruned file has one. */
  sha256?: Uint8Array
}

export interface Totals {
  captured: number
  sightings: number
  gaps: number
}

export interface LogState {
  key: string
  settings: Settings
  /** When the settings were last given. */
  openedAt: number
  totals: Totals
  nextSerial: number
  nextFile: number
  vault: VaultFile[]
  chain: ChainFile[]
  /** Removals that are recorded, and not yet known to be done. A `swept` entry empties it. */
  pending: { unlink: string[]; zero: { file: number; ranges: number[] }[] }
}

const counts = listOf(isCount)
const isChainName: Shape = (name) => isText(name) && /^\d{16}(-\d+)?$/.test(name)

export const isSettings: Shape = mapOf({
  vaultMaxBytes: isCount,
  vaultMaxAgeMs: isCount,
  chainMaxBytes: isCount,
  chainMaxAgeMs: isCount,
  recipients: listOf(isText),
})

export const isChainFile: Shape = mapOf({
  name: isChainName,
  start: isCount,
  end: isCount,
  bytes: isCount,
  headBytes: isCount,
  firstTime: isCount,
  lastTime: isCount,
  needs: listOf(counts),
  sha256: optional(isHash),
})

export const isState: Shape = mapOf({
  key: isText,
  settings: isSettings,
  openedAt: isCount,
  totals: mapOf({ captured: isCount, sightings: isCount, gaps: isCount }),
  nextSerial: isCount,
  nextFile: isCount,
  vault: listOf(
    mapOf({
      id: isCount,
      severity: oneOf(SEVERITIES),
      bytes: isCount,
      firstTime: isCount,
      lastTime: isCount,
      lastIndex: isCount,
      serialEnd: isCount,
      held: counts,
      emptied: isFlag,
    }),
  ),
  chain: listOf(isChainFile),
  pending: mapOf({
    unlink: listOf((path) => isText(path) && /^(chain|vault)\/[\d-]+$/.test(path)),
    zero: listOf(mapOf({ file: isCount, ranges: counts })),
  }),
})
