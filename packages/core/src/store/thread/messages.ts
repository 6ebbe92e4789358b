// The messages between the write queue, on the application's thread, and the store writer.
// Serials in them are the agent's, which count from 0 in each run.

import type { MessagePort } from 'node:worker_threads'
import type { Runs } from '../../chain/entry.js'
import type { Settings } from '../../chain/state-shape.js'
import type { KeySource } from '../files/key-file.js'
import type { Moment } from '../files/moment.js'
import type { Batch } from './batch.js'
import type { OpenFile } from './open-files.js'
import type { SentCheckpoint } from './sent-keeper.js'

/** Where a store writer stood at a commit. If its thread dies, the next one goes on from there. */
export interface WriterPosition {
  /** The log's id. */
  log: string
  /** The number of entries. */
  size: number
  /** What is added to the agent's serials to give the log's. */
  serialBase: number
  /** By rank, which captures lie in the vault file that is being written. */
  openFiles: OpenFile[]
}

/** A repeat that was stored as a capture. */
export interface CapturedRepeat {
  traceId: string
  signature: string
  serial: number
  rank: number
}

/** What a store writer is started with. */
export interface WriterConfig {
  dir: string
  keySource: KeySource
  settings: Settings
  /** The free space to leave on the disk. Undefined for the default, which depends on its size. */
  minFreeBytes: number | undefined
  /** The application's time, for the entries that are written before the first batch arrives. */
  moment: Moment
  /** Set if an earlier store writer's thread died. It has left its log locked. */
  predecessor?: WriterPosition | undefined
}

/** What the write queue asks of the store writer. */
export type WriterRequest =
  | { kind: 'batch'; batch: Batch }
  /** This checkpoint has left the host, and is to stay provable. */
  | ({ kind: 'sent' } & SentCheckpoint)
  | { kind: 'close'; moment: Moment }

/** The report of a commit, which describes the log as it then is. */
export interface CommitReport extends WriterPosition {
  kind: 'committed'
  /** Every batch up to this id is durable. */
  through: number
  /** The buffers of those batches, handed back to be used again. */
  freeBuffers: ArrayBuffer[]
  /** The repeats in those batches that became captures, and so lack an analysis. */
  capturedRepeats: CapturedRepeat[]
  /** The text of the signed checkpoint. */
  checkpoint: string
  /** The checkpoint's first line: the key's name and the log's id. */
  origin: string
  /** The store's first verifier key, which vouches for all later ones. */
  verifierKey: string
  /** The bytes that count against the vault's cap. */
  vaultBytes: number
  /** The bytes that count against the chain's cap. */
  chainBytes: number
}

/** What the store writer tells the write queue. */
export type WriterReport =
  | CommitReport
  /**
   * An attempt to write the batches up to the id `through` failed. The writer keeps them and tries
   * again. `badOption` says that the cause is the configuration, and not the disk. `counted` says
   * that the run file has their counts, so that they become a gap if the writer dies.
   */
  | { kind: 'failed'; through: number; message: string; badOption: boolean; counted: boolean }
  /** The disk has become too full for any evidence, or with no `shortage` it has room. */
  | { kind: 'space'; shortage: string | undefined }
  /** The system clock has jumped, or may have. */
  | { kind: 'clock'; message: string }
  /** A log's last run was killed, and that has been recorded. */
  | { kind: 'unannounced' }
  /** A log fails its check, and is left as it is. */
  | { kind: 'unusable'; message: string }
  /** A file of a log is damaged. Each is reported once. */
  | { kind: 'damaged'; message: string }
  /** The bytes that the background check has read, and its whole passes, since its last report. */
  | { kind: 'checked'; bytes: number; passes: number }
  /** A pass of the background check has ended without reading everything. */
  | { kind: 'unchecked'; message: string }
  /** A log, or a file beside the logs, cannot be opened and is passed over. */
  | { kind: 'inaccessible'; what: 'log' | 'file'; message: string }
  /** A vault file has gone, with the captures of that rank whose serials are below `serialEnd`. */
  | { kind: 'removed'; rank: number; serialEnd: number; unshipped: boolean; wasNew: boolean }
  /** An order was refused for want of authority, or was taken without a signature. */
  | { kind: 'order'; verdict: 'refused' | 'unsigned'; message: string }
  /** An order has erased these captures. */
  | { kind: 'erased'; serials: Runs }
  /** The log's archive position says that the archive has this many of its entries. */
  | { kind: 'shipped'; size: number }
  /** The whole store was measured, for its cap. `problem` says why the cap is not kept. */
  | { kind: 'measured'; bytes: number; maxBytes: number; problem: string | undefined }
  /** The last report. The writer no longer touches the store. */
  | { kind: 'closed' }

/** Delivers a report to the write queue. */
export type SendReport = (report: WriterReport) => void

/** The `workerData` of the store writer's thread. */
export interface ThreadData {
  config: WriterConfig
  /** Carries requests to the thread, and reports from it. */
  port: MessagePort
  /**
   * One shared number, which counts the reports sent. The application's thread can block on it, at
   * start-up and shutdown, which it cannot do on a port.
   */
  reportCount: Int32Array
}
