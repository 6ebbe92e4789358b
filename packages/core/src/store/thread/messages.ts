// The messages between an application's thread and its scribe.

import type { Runs } from '../../chain/entry.js'
import type { Settings } from '../../chain/state-shape.js'
import type { KeySource } from '../files/key-file.js'
import type { Batch } from './batch.js'

export interface WriterConfig {
  dir: string
  keySource: KeySource
  settings: Settings
  time: number
  /** The log of a scribe whose thread has died. */
  abandonedLog?: string | undefined
}

export type WriterRequest = { kind: 'batch'; batch: Batch } | { kind: 'close'; time: number }

export interface Committed {
  kind: 'committed'
  /** Every batch up to this id is durable. */
  through: number
  /** The buffers of those batches, to be used again. */
  spent: ArrayBuffer[]
  checkpoint: string
  log: string
  origin: string
  size: number
  /** The store's first verifier key, which vouches for all later ones. */
  verifierKey: string
  vaultBytes: number
  chainBytes: number
}

export type WriterReport =
  | Committed
  | { kind: 'failed'; through: number; message: string; badOption: boolean }
  | { kind: 'unusable'; message: string }
  /** A vault file has gone, with the captures of that rank whose serials are below `serialEnd`. */
  | { kind: 'removed'; rank: number; serialEnd: number; unshipped: boolean }
  | { kind: 'erased'; serials: Runs }
  /** A shipper's mark says that the archive has this many of the log's entries. */
  | { kind: 'shipped'; size: number }
  | { kind: 'closed' }
