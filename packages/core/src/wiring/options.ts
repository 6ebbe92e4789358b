// The options of `createTracehound`, as its users see them. Their checks are in config.ts.

import type { Clock } from '../clock.js'
import type { HoundPoolOptions } from '../hounds/options.js'
import type { KeepRateLimitedOptions } from '../limiter/keep-allowance.js'
import type { RateLimitOptions } from '../limiter/options.js'
import type { Disk } from '../store/files/disk.js'
import type { Logger } from '../telemetry/logger.js'
import type { Threshold } from '../telemetry/watcher.js'
import type { WebhookOptions } from '../telemetry/webhook-options.js'

/**
 * How much of the vault or of the chain is kept, and for how long. The limits apply to each log,
 * and every process that shares a store writes a log of its own.
 */
export interface Retention {
  /** The size in bytes above which files are removed. It is at least 65,536. Default: 1 GiB. */
  maxBytes?: number
  /**
   * The age in milliseconds after which files are removed, which can happen up to an eighth of that
   * time late. With 0, age removes nothing. Default: 0.
   */
  maxAgeMs?: number
}

/** Where and how evidence is kept on disk. */
export interface StoreOptions {
  /**
   * The store's directory, which is made if it is missing. Processes can share one.
   * Default: the environment variable `TRACEHOUND_DIR`, or else `.tracehound`.
   */
  dir?: string
  /**
   * A cap in bytes on the whole store, with all its logs, of at least 1,048,576. Above seven
   * eighths of it, evidence is removed in retention's order. Give every process that shares the
   * store the same value. Default: none, so that only each log's own caps apply.
   */
  maxBytes?: number | undefined
  /** Retention for the vault, which has the evidence. Default: 1 GiB, with no limit on age. */
  vault?: Retention
  /** Retention for the chain, which records custody. Default: 1 GiB, with no limit on age. */
  chain?: Retention
  /**
   * The public keys, in the age format (`age1...`), to which the vault is encrypted. Reading
   * evidence then takes one of their private keys. Without it, the vault is not encrypted.
   */
  recipients?: readonly string[]
  /**
   * The text of the secret key that signs checkpoints. It takes precedence over `keyFile`.
   * Default: the environment variable `TRACEHOUND_KEY`, unless `keyFile` is given.
   */
  key?: string
  /**
   * The path of an existing file with the signing key. Default: the environment variable
   * `TRACEHOUND_KEY_FILE`, or else `<dir>/key`, which is made at the first start.
   */
  keyFile?: string
  /**
   * The verifier keys of the people who may give orders, such as `erase`, `hold` and `disk clear`.
   * An order that none of these keys signed is refused. Default: whoever has the signing key may
   * give orders, and an unsigned one is carried out as far as no signed hold forbids it.
   */
  operators?: readonly string[] | undefined
  /**
   * The bytes of memory for evidence that waits for the disk, at least 65,536. As it fills, flagged
   * scents are counted in gaps instead, from the lowest severity up. Default: 64,000,000.
   */
  maxBacklogBytes?: number
  /**
   * The free space in bytes that the store leaves to the host. Below it, the disk counts as full.
   * Default: a twentieth of the file system, but at least 128 KiB and at most 256 MiB.
   */
  minFreeBytes?: number
}

/** The options of `createTracehound`. An unknown option is refused, so a typo cannot go unseen. */
export interface TracehoundOptions {
  /**
   * The largest evidence that is kept whole, in bytes, up to 256 MiB. Larger evidence gives
   * `payload_too_large`, and at most its first 16 KiB are kept. Default: 1,000,000.
   */
  maxPayloadSize?: number
  /**
   * Limits on the evidence in memory, where repeats are recognised and hounds get their work. The
   * lowest severity, and then the oldest, leaves first, and stays in the store. With a store, a
   * full quarantine never costs evidence.
   * Default: 10,000 items and 100,000,000 bytes, with no expiry.
   */
  quarantine?: {
    /** The most pieces of evidence in memory, up to 10,000,000. Default: 10,000. */
    maxCount?: number
    /** The most bytes of evidence in memory. Default: 100,000,000. */
    maxBytes?: number
    /** The milliseconds after which evidence leaves memory. With 0 it never expires. Default: 0. */
    ttlMs?: number
  }
  /**
   * The rate limit for each source, which applies to clean and flagged scents alike. `false` turns
   * it off. Default: 100 requests in any 60 seconds.
   */
  rateLimit?: RateLimitOptions | false
  /**
   * Which flagged scents are kept although they are refused for their rate. `true` keeps all, and
   * `false` none. What an adapter passes on in observe mode is kept whatever this says.
   * Default: critical ones, in any ten minutes up to 10 from each source and 100 from all.
   */
  keepRateLimited?: KeepRateLimitedOptions | boolean
  /**
   * Where and how evidence is kept on disk. `false` keeps evidence in memory only, with no chain.
   * Default: a store in the directory `TRACEHOUND_DIR`, or else `.tracehound`.
   */
  store?: StoreOptions | false
  /**
   * The hounds: child processes that analyse each capture. `false` turns analysis off.
   * Default: up to 2 hounds, with the built-in analysis.
   */
  houndPool?: HoundPoolOptions | false
  /**
   * Keeps a signed snapshot in a file of your choice, for the commands `status`, `stats` and
   * `watch`. It needs a path and a secret, and `{}` takes both from the environment. An instance
   * with a store also keeps a snapshot there, which needs no option and which `false` turns off.
   * Default: only the snapshot in the store.
   */
  snapshot?:
    | {
        /**
         * The file to write, which is removed at shutdown. Workers that share it write `path`,
         * `path.1` and so on. Default: the environment variable `TRACEHOUND_SYSTEM_SNAPSHOT_PATH`.
         */
        path?: string | undefined
        /**
         * The secret that signs the file. The commands need the same one.
         * Default: the environment variable `TRACEHOUND_SNAPSHOT_SECRET`.
         */
        secret?: string | undefined
        /** The milliseconds between two snapshots. Default: 1,000. */
        intervalMs?: number
      }
    | false
  /** Alerts on metrics. Without it, nothing is watched until you call `watcher.watch`. */
  watcher?: {
    /** The thresholds to watch from the start. There can be up to 100. */
    thresholds: readonly Threshold[]
  }
  /** URLs to which events are posted. Without it, no event leaves the process. */
  webhooks?: readonly WebhookOptions[]
  /**
   * Gives the latest checkpoint to the logger, at level info, every so many milliseconds. If those
   * lines leave the host, they expose a later rewrite. With 0, no checkpoint is logged. Default: 0.
   */
  logCheckpointsMs?: number
  /**
   * Stores what is waiting when SIGTERM or SIGINT arrives, and then lets the signal take its usual
   * course, with your own handlers. As with any listener, the signal has no effect for as long as
   * the event loop is blocked. An instance without a store never listens. Default: true.
   */
  handleSignals?: boolean
  /** Takes Tracehound's own messages, such as its faults. Default: pino, writing to stderr. */
  logger?: Logger
  /** The source of time and timers, for tests and repeatable runs. Default: the system's clock. */
  clock?: Clock
  /**
   * The file operations of the store, for tests that inject faults. With a disk of your own, the
   * store is written from the application's thread. Default: the file system, from a worker thread.
   */
  disk?: Disk
}
