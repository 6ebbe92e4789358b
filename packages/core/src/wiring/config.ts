// Checks the options of `createTracehound`, and fills in their defaults.

import { resolve } from 'node:path'
import { nodeSuite } from '../chain/node-suite.js'
import { DEFAULT_SETTINGS, type Settings } from '../chain/state-shape.js'
import { parseVerifierKey } from '../chain/verifier-key.js'
import { type Clock, systemClock } from '../clock.js'
import { type HoundSettings, houndSettings } from '../hounds/options.js'
import { type KeepAllowanceSettings, keepAllowanceSettings } from '../limiter/keep-allowance.js'
import { type LimiterSettings, limiterSettings } from '../limiter/options.js'
import {
  badOption,
  durationOption,
  integerOption,
  MAX_TIMER_MS,
  objectOption,
  payloadSizeOption,
  textListOption,
  textOption,
  typeOption,
} from '../option-checks.js'
import type { Disk } from '../store/files/disk.js'
import { keySourceOf } from '../store/files/key-file.js'
import { DEFAULT_DIR } from '../store/files/layout.js'
import type { WriteQueueOptions } from '../store/queue/write-queue.js'
import type { Logger } from '../telemetry/logger.js'
import type { SnapshotSettings } from '../telemetry/snapshot-writer.js'
import type { Threshold } from '../telemetry/watcher.js'
import type { WebhookOptions } from '../telemetry/webhook-options.js'
import type { Retention, StoreOptions, TracehoundOptions } from './options.js'

type QuarantineOptions = NonNullable<TracehoundOptions['quarantine']>
type SnapshotOptions = Exclude<TracehoundOptions['snapshot'], false | undefined>

/** What an instance is built from. The settings of a part that is turned off are undefined. */
export interface Config {
  clock: Clock
  logger: Logger | undefined
  maxPayloadSize: number
  quarantine: Required<QuarantineOptions>
  limiter: LimiterSettings | undefined
  keepAllowance: KeepAllowanceSettings
  writeQueue: WriteQueueOptions | undefined
  hounds: HoundSettings | undefined
  snapshot: SnapshotSettings | undefined
  /**
   * Whether a store, if there is one, gets a snapshot. It is written by another thread, to which an
   * injected disk cannot be passed.
   */
  hasStoreSnapshot: boolean
  /** 0 if checkpoints are not logged. */
  logCheckpointsMs: number
  handleSignals: boolean
  /** Each is checked when it starts, because the metric that it names must exist by then. */
  thresholds: readonly Threshold[]
  /** Each is checked when it starts. */
  webhooks: readonly WebhookOptions[]
}

const DEFAULT_MAX_PAYLOAD_BYTES = 1_000_000
const DEFAULT_QUARANTINE_ITEMS = 10_000
const MAX_QUARANTINE_ITEMS = 10_000_000
const DEFAULT_QUARANTINE_BYTES = 100_000_000
const DEFAULT_BACKLOG_BYTES = 64_000_000
const DEFAULT_SNAPSHOT_INTERVAL_MS = 1000
/** The lowest cap that the vault, the chain or the backlog may have. */
const MIN_CAP_BYTES = 65_536
/** A store with less would have little room beside the few kilobytes that each log always keeps. */
const MIN_STORE_BYTES = 1024 * 1024

/** Each chain file opens with a copy of the list. */
const MAX_OPERATORS = 100

/** The outward form of an age public key. The store writer checks the key itself. */
const AGE_PUBLIC_KEY = /^age1[a-z0-9]{58,}$/

const OPTION_KEYS: readonly (keyof TracehoundOptions)[] = [
  'maxPayloadSize',
  'quarantine',
  'rateLimit',
  'keepRateLimited',
  'store',
  'houndPool',
  'snapshot',
  'watcher',
  'webhooks',
  'logCheckpointsMs',
  'handleSignals',
  'logger',
  'clock',
  'disk',
]
const STORE_KEYS: readonly (keyof StoreOptions)[] = [
  'dir',
  'maxBytes',
  'vault',
  'chain',
  'recipients',
  'key',
  'keyFile',
  'operators',
  'maxBacklogBytes',
  'minFreeBytes',
]
const DISK_METHODS: readonly (keyof Disk)[] = [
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
]

/** Throws if the option is given and lacks one of the methods. */
function methodsOption(name: string, value: unknown, methods: readonly string[]): void {
  if (value === undefined) return

  const given = value as Record<string, unknown> | null
  const hasAll = methods.every((method) => typeof given?.[method] === 'function')
  if (!hasAll) throw badOption(name, `an object with the methods ${methods.join(', ')}`)
}

function listOption(name: string, value: unknown): void {
  if (!Array.isArray(value)) throw badOption(name, 'a list', value)
}

function retentionOf(name: string, retention: Retention = {}): Required<Retention> {
  objectOption(name, retention, ['maxBytes', 'maxAgeMs'])

  // The vault and the chain have the same default.
  const defaultBytes = DEFAULT_SETTINGS.vaultMaxBytes
  return {
    maxBytes: integerOption(`${name}.maxBytes`, retention.maxBytes, {
      fallback: defaultBytes,
      min: MIN_CAP_BYTES,
    }),
    maxAgeMs: integerOption(`${name}.maxAgeMs`, retention.maxAgeMs, { fallback: 0, min: 0 }),
  }
}

function recipientsOf(given: StoreOptions['recipients']): string[] {
  if (given === undefined) return []

  // An empty list is refused, because whoever gives the option expects the vault to be encrypted.
  const recipients = textListOption('store.recipients', given)
  const isValid = recipients.length > 0 && recipients.every((key) => AGE_PUBLIC_KEY.test(key))
  if (!isValid) throw badOption('store.recipients', 'one or more age public keys (age1...)')
  return recipients
}

function isVerifierKey(text: string): boolean {
  try {
    parseVerifierKey(nodeSuite, text)
    return true
  } catch {
    return false
  }
}

function operatorsOf(given: readonly string[]): string[] {
  const keys = textListOption('store.operators', given).map((key) => key.trim())
  // The value is not quoted, because a secret key may have been given by mistake.
  if (keys.length === 0 || keys.length > MAX_OPERATORS || !keys.every(isVerifierKey)) {
    const expected = `1 to ${MAX_OPERATORS} verifier keys, as "tracehound key" prints them`
    throw badOption('store.operators', expected)
  }
  return keys
}

/** No log can have more than the whole store, and a log's caps decide the size of its files. */
function withStoreCap(settings: Settings, maxBytes: number | undefined): Settings {
  if (maxBytes === undefined) return settings

  const storeMaxBytes = integerOption('store.maxBytes', maxBytes, { min: MIN_STORE_BYTES })
  return {
    ...settings,
    vaultMaxBytes: Math.min(settings.vaultMaxBytes, storeMaxBytes),
    chainMaxBytes: Math.min(settings.chainMaxBytes, storeMaxBytes),
    storeMaxBytes,
  }
}

function writeQueueOptions(store: StoreOptions, disk: Disk | undefined): WriteQueueOptions {
  objectOption('store', store, STORE_KEYS)
  for (const key of ['dir', 'key', 'keyFile'] as const) {
    if (store[key] !== undefined) textOption(`store.${key}`, store[key])
  }
  const vault = retentionOf('store.vault', store.vault)
  const chain = retentionOf('store.chain', store.chain)
  const settings: Settings = {
    vaultMaxBytes: vault.maxBytes,
    vaultMaxAgeMs: vault.maxAgeMs,
    chainMaxBytes: chain.maxBytes,
    chainMaxAgeMs: chain.maxAgeMs,
    recipients: recipientsOf(store.recipients),
  }
  if (store.operators !== undefined) settings.operators = operatorsOf(store.operators)

  return {
    dir: resolve(store.dir ?? (process.env.TRACEHOUND_DIR || DEFAULT_DIR)),
    keySource: keySourceOf(store, process.env),
    settings: withStoreCap(settings, store.maxBytes),
    maxBacklogBytes: integerOption('store.maxBacklogBytes', store.maxBacklogBytes, {
      fallback: DEFAULT_BACKLOG_BYTES,
      min: MIN_CAP_BYTES,
    }),
    minFreeBytes:
      store.minFreeBytes === undefined
        ? undefined
        : integerOption('store.minFreeBytes', store.minFreeBytes, { fallback: 0, min: 0 }),
    disk,
  }
}

function quarantineSettings(quarantine: QuarantineOptions): Required<QuarantineOptions> {
  return {
    maxCount: integerOption('quarantine.maxCount', quarantine.maxCount, {
      fallback: DEFAULT_QUARANTINE_ITEMS,
      max: MAX_QUARANTINE_ITEMS,
    }),
    maxBytes: integerOption('quarantine.maxBytes', quarantine.maxBytes, {
      fallback: DEFAULT_QUARANTINE_BYTES,
    }),
    ttlMs: integerOption('quarantine.ttlMs', quarantine.ttlMs, { fallback: 0, min: 0 }),
  }
}

function snapshotSettings(snapshot: SnapshotOptions): SnapshotSettings {
  objectOption('snapshot', snapshot, ['path', 'secret', 'intervalMs'])

  const path = snapshot.path ?? process.env.TRACEHOUND_SYSTEM_SNAPSHOT_PATH
  const secret = snapshot.secret ?? process.env.TRACEHOUND_SNAPSHOT_SECRET
  return {
    path: resolve(textOption('snapshot.path', path)),
    secret: textOption('snapshot.secret', secret),
    intervalMs: durationOption(
      'snapshot.intervalMs',
      snapshot.intervalMs,
      DEFAULT_SNAPSHOT_INTERVAL_MS,
    ),
  }
}

/** Throws `invalid_option`, with the option's name, for the first option that is bad. */
export function configOf(options: TracehoundOptions): Config {
  objectOption('', options, OPTION_KEYS)
  const {
    maxPayloadSize,
    quarantine = {},
    rateLimit = {},
    store = {},
    houndPool = {},
    snapshot,
    watcher = { thresholds: [] },
    webhooks = [],
    logCheckpointsMs,
  } = options

  objectOption('quarantine', quarantine, ['maxCount', 'maxBytes', 'ttlMs'])
  objectOption('watcher', watcher, ['thresholds'])
  listOption('watcher.thresholds', watcher.thresholds)
  listOption('webhooks', webhooks)
  typeOption('handleSignals', options.handleSignals, 'boolean')
  methodsOption('logger', options.logger, ['info', 'warn', 'error'])
  methodsOption('clock', options.clock, ['now', 'after'])
  methodsOption('disk', options.disk, DISK_METHODS)
  const limiter = rateLimit === false ? undefined : limiterSettings('rateLimit', rateLimit)

  return {
    clock: options.clock ?? systemClock,
    logger: options.logger,
    maxPayloadSize: payloadSizeOption('maxPayloadSize', maxPayloadSize, DEFAULT_MAX_PAYLOAD_BYTES),
    quarantine: quarantineSettings(quarantine),
    limiter,
    keepAllowance: keepAllowanceSettings(options.keepRateLimited, limiter?.ipv6Prefix),
    writeQueue: store === false ? undefined : writeQueueOptions(store, options.disk),
    hounds: houndPool === false ? undefined : houndSettings(houndPool),
    snapshot: snapshot === undefined || snapshot === false ? undefined : snapshotSettings(snapshot),
    hasStoreSnapshot: snapshot !== false && options.disk === undefined,
    logCheckpointsMs: integerOption('logCheckpointsMs', logCheckpointsMs, {
      fallback: 0,
      min: 0,
      max: MAX_TIMER_MS,
    }),
    handleSignals: options.handleSignals ?? true,
    thresholds: watcher.thresholds,
    webhooks,
  }
}
