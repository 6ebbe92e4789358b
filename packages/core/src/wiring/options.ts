// The options of `createTracehound`, and their checks.

import { resolve } from 'node:path'
import { type Clock, systemClock } from '../clock.js'
import { type HoundPoolOptions, type HoundSettings, houndSettings } from '../hounds/options.js'
import { type LimiterSettings, limiterSettings, type RateLimitOptions } from '../limiter/options.js'
import {
  badOption,
  integerOption,
  MAX_TIMER_MS,
  objectOption,
  payloadSizeOption,
  textListOption,
  textOption,
} from '../option-checks.js'
import type { Disk } from '../store/files/disk.js'
import { keySourceOf } from '../store/files/key-file.js'
import { DEFAULT_DIR } from '../store/files/layout.js'
import { DEFAULT_SETTINGS } from '../store/log/open-log.js'
import type { WriteQueueOptions } from '../store/queue/write-queue.js'
import type { Logger } from '../telemetry/logger.js'
import type { SnapshotSettings } from '../telemetry/snapshot-writer.js'
import type { Threshold } from '../telemetry/watcher.js'
import type { WebhookOptions } from '../telemetry/webhooks.js'

const MIN_CAP_BYTES = 65_536

export interface Retention {
  /** For each log. Default 1 GiB. */
  maxBytes?: number
  maxAgeMs?: number
}

export interface StoreOptions {
  /** Default: TRACEHOUND_DIR, else `.tracehound`. */
  dir?: string
  vault?: Retention
  chain?: Retention
  /** age public keys, to which the vault is encrypted. */
  recipients?: readonly string[]
  /** The signing key's text. Default: TRACEHOUND_KEY. */
  key?: string
  /** Default: TRACEHOUND_KEY_FILE, else `<dir>/key`. */
  keyFile?: string
  /** Memory for evidence that waits for the disk. Default 64 MB. */
  maxBacklogBytes?: number
}

export interface TracehoundOptions {
  /** Default 1,000,000 bytes. */
  maxPayloadSize?: number
  /** Defaults: 10,000 items, 100,000,000 bytes and no expiry. */
  quarantine?: { maxCount?: number; maxBytes?: number; ttlMs?: number }
  /** Default: 100 requests a minute for each source. */
  rateLimit?: RateLimitOptions | false
  /** `false` keeps evidence in memory only, with no chain. */
  store?: StoreOptions | false
  houndPool?: HoundPoolOptions | false
  /** `path` and `secret` default to TRACEHOUND_SYSTEM_SNAPSHOT_PATH and TRACEHOUND_SNAPSHOT_SECRET. */
  snapshot?: { path?: string | undefined; secret?: string | undefined; intervalMs?: number }
  watcher?: { thresholds: readonly Threshold[] }
  webhooks?: readonly WebhookOptions[]
  /** Logs the latest checkpoint at this interval, at level info. */
  logCheckpointsMs?: number
  logger?: Logger
  clock?: Clock
  /** With a disk of your own, the store is written from the application's thread. */
  disk?: Disk
}

export interface Config {
  clock: Clock
  maxPayloadSize: number
  quarantine: { maxCount: number; maxBytes: number; ttlMs: number }
  limiter: LimiterSettings | undefined
  writeQueue: WriteQueueOptions | undefined
  hounds: HoundSettings | undefined
  snapshot: SnapshotSettings | undefined
  logCheckpointsMs: number
}

function methodsOption(name: string, value: unknown, methods: readonly string[]): void {
  if (
    value !== undefined &&
    methods.some(
      (method) => typeof (value as Record<string, unknown> | null)?.[method] !== 'function',
    )
  )
    throw badOption(name, `an object with the methods ${methods.join(', ')}`)
}

function retentionOf(
  name: string,
  retention: Retention = {},
): [maxBytes: number, maxAgeMs: number] {
  objectOption(name, retention, ['maxBytes', 'maxAgeMs'])
  return [
    integerOption(
      `${name}.maxBytes`,
      retention.maxBytes,
      DEFAULT_SETTINGS.vaultMaxBytes,
      MIN_CAP_BYTES,
    ),
    integerOption(`${name}.maxAgeMs`, retention.maxAgeMs, 0, 0),
  ]
}

function writeQueueOptions(store: StoreOptions, disk: Disk | undefined): WriteQueueOptions {
  objectOption('store', store, [
    'dir',
    'vault',
    'chain',
    'recipients',
    'key',
    'keyFile',
    'maxBacklogBytes',
  ])
  for (const name of ['dir', 'key', 'keyFile'] as const)
    if (store[name] !== undefined) textOption(`store.${name}`, store[name])
  const [vaultMaxBytes, vaultMaxAgeMs] = retentionOf('store.vault', store.vault)
  const [chainMaxBytes, chainMaxAgeMs] = retentionOf('store.chain', store.chain)
  const recipients = textListOption('store.recipients', store.recipients, [])
  if (store.recipients?.length === 0 || !recipients.every((key) => /^age1[a-z0-9]{58,}$/.test(key)))
    throw badOption('store.recipients', 'one or more age public keys (age1...)')
  return {
    dir: resolve(store.dir ?? (process.env.TRACEHOUND_DIR || DEFAULT_DIR)),
    keySource: keySourceOf(store, process.env),
    settings: { vaultMaxBytes, vaultMaxAgeMs, chainMaxBytes, chainMaxAgeMs, recipients },
    maxBacklogBytes: integerOption(
      'store.maxBacklogBytes',
      store.maxBacklogBytes,
      64_000_000,
      MIN_CAP_BYTES,
    ),
    disk,
  }
}

function snapshotSettings(snapshot: NonNullable<TracehoundOptions['snapshot']>): SnapshotSettings {
  objectOption('snapshot', snapshot, ['path', 'secret', 'intervalMs'])
  return {
    path: resolve(
      textOption('snapshot.path', snapshot.path ?? process.env.TRACEHOUND_SYSTEM_SNAPSHOT_PATH),
    ),
    secret: textOption(
      'snapshot.secret',
      snapshot.secret ?? process.env.TRACEHOUND_SNAPSHOT_SECRET,
    ),
    intervalMs: integerOption('snapshot.intervalMs', snapshot.intervalMs, 1000, 1, MAX_TIMER_MS),
  }
}

export function configOf(options: TracehoundOptions): Config {
  objectOption('', options, [
    'maxPayloadSize',
    'quarantine',
    'rateLimit',
    'store',
    'houndPool',
    'snapshot',
    'watcher',
    'webhooks',
    'logCheckpointsMs',
    'logger',
    'clock',
    'disk',
  ])
  const {
    quarantine = {},
    rateLimit = {},
    store = {},
    houndPool = {},
    watcher = { thresholds: [] },
    webhooks = [],
  } = options
  objectOption('quarantine', quarantine, ['maxCount', 'maxBytes', 'ttlMs'])
  objectOption('watcher', watcher, ['thresholds'])
  if (!Array.isArray(watcher.thresholds))
    throw badOption('watcher.thresholds', 'a list', watcher.thresholds)
  if (!Array.isArray(webhooks)) throw badOption('webhooks', 'a list', webhooks)
  methodsOption('logger', options.logger, ['info', 'warn', 'error'])
  methodsOption('clock', options.clock, ['now', 'after'])
  methodsOption('disk', options.disk, [
    'open',
    'read',
    'write',
    'truncate',
    'sync',
    'close',
    'stat',
    'list',
    'makeDirectory',
    'syncDirectory',
    'rename',
    'link',
    'remove',
  ])
  return {
    clock: options.clock ?? systemClock,
    maxPayloadSize: payloadSizeOption('maxPayloadSize', options.maxPayloadSize, 1_000_000),
    quarantine: {
      maxCount: integerOption('quarantine.maxCount', quarantine.maxCount, 10_000, 1, 10_000_000),
      maxBytes: integerOption('quarantine.maxBytes', quarantine.maxBytes, 100_000_000),
      ttlMs: integerOption('quarantine.ttlMs', quarantine.ttlMs, 0, 0),
    },
    limiter: rateLimit === false ? undefined : limiterSettings('rateLimit', rateLimit),
    writeQueue: store === false ? undefined : writeQueueOptions(store, options.disk),
    hounds: houndPool === false ? undefined : houndSettings(houndPool),
    snapshot: options.snapshot === undefined ? undefined : snapshotSettings(options.snapshot),
    logCheckpointsMs: integerOption(
      'logCheckpointsMs',
      options.logCheckpointsMs,
      0,
      0,
      MAX_TIMER_MS,
    ),
  }
}
