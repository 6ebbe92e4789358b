// The flags that several commands share, each group with the type of its values.
// Values are the text that was typed. The command checks them when it runs.

import type { FlagTable } from './declaration.js'

/** Which store to use. The program declares these, so every command takes them. */
export interface StoreFlags {
  dir?: string
  keyFile?: string
}

export const STORE_FLAGS: FlagTable<StoreFlags> = {
  dir: { usage: '--dir <path>', help: 'the store (default: $TRACEHOUND_DIR, else .tracehound)' },
  keyFile: {
    usage: '--key-file <file>',
    help: 'the signing key (default: $TRACEHOUND_KEY, $TRACEHOUND_KEY_FILE, else <dir>/key)',
  },
}

/** Whether the result is for a program or for a person. */
export interface JsonFlags {
  json?: boolean
}

export const JSON_FLAGS: FlagTable<JsonFlags> = {
  json: { usage: '--json', help: 'print JSON' },
}

/** Whether a command may delete without asking. */
export interface ConfirmFlags {
  yes?: boolean
}

export const CONFIRM_FLAGS: FlagTable<ConfirmFlags> = {
  yes: { usage: '-y, --yes', help: 'do not ask first' },
}

/** For a command that never asks, so that a script can pass `--yes` to all that change a store. */
export const UNUSED_CONFIRM_FLAGS: FlagTable<ConfirmFlags> = {
  yes: { usage: '-y, --yes' },
}

/** Why a command was run. The reason goes into the note that the chain commits to. */
export interface ReasonFlags {
  reason?: string
}

export const REASON_FLAGS: FlagTable<ReasonFlags> = {
  reason: { usage: '--reason <text>', help: 'why, for the record' },
}

/** The files of the keys that decrypt the vault. */
export interface IdentityFlags {
  identity?: string[]
}

export const IDENTITY_FLAGS: FlagTable<IdentityFlags> = {
  identity: {
    usage: '--identity <file>',
    help: 'an age identity that opens an encrypted vault',
    repeats: true,
  },
}

/** Whether a command reaches the PostgreSQL archive too. */
export interface ArchiveFlags {
  /** True if the flag was given without a URL. */
  archive?: string | true
}

/** `purpose` is the start of the help, and says what the command does in the archive. */
export function archiveFlags(purpose: string): FlagTable<ArchiveFlags> {
  return {
    archive: {
      usage: '--archive [url]',
      help: `${purpose} (default URL: $TRACEHOUND_ARCHIVE_URL)`,
    },
  }
}

/** How a command that gives out evidence records that it did. */
export interface AccessFlags extends ReasonFlags {
  recordIn?: string
}

export const ACCESS_FLAGS: FlagTable<AccessFlags> = {
  ...REASON_FLAGS,
  recordIn: {
    usage: '--record-in <dir>',
    help: 'record the access in this store, if the one read is read-only',
  },
}

/** How a command that takes in scents analyses and stores them. */
export interface WritingFlags {
  /** False with `--no-hounds`. */
  hounds: boolean
  analyser?: string[]
  recipient?: string[]
}

export const WRITING_FLAGS: FlagTable<WritingFlags> = {
  hounds: { usage: '--no-hounds', help: 'do not analyse captures' },
  analyser: { usage: '--analyser <module>', help: 'run this analyser too', repeats: true },
  recipient: {
    usage: '--recipient <key>',
    help: 'encrypt the vault to this age public key (default: as the store was last written)',
    repeats: true,
  },
}

/** Whose order a command gives, in a store that names operators. */
export interface OrderFlags {
  operatorKey?: string
}

export const ORDER_FLAGS: FlagTable<OrderFlags> = {
  operatorKey: {
    usage: '--operator-key <file>',
    help: 'your own key, if the store names operators (default: $TRACEHOUND_OPERATOR_KEY_FILE)',
  },
}

/** Whether a removal passes over the holds that can never be released. */
export interface OrphanFlags {
  liftOrphanedHolds?: boolean
}

export const ORPHAN_FLAGS: FlagTable<OrphanFlags> = {
  liftOrphanedHolds: {
    usage: '--lift-orphaned-holds',
    help: 'also what is held in a log whose key is lost or whose end is damaged',
  },
}

/** What to erase or hold. Exactly one of these must be given, the first two as often as needed. */
export interface SelectorFlags {
  traceId?: string[]
  ip?: string[]
  before?: string
}

export const SELECTOR_FLAGS: FlagTable<SelectorFlags> = {
  traceId: { usage: '--trace-id <id>', help: 'this trace; may be repeated', repeats: true },
  ip: {
    usage: '--ip <address>',
    help: 'all that came from this address; may be repeated',
    repeats: true,
  },
  before: { usage: '--before <date>', help: 'all from before a date' },
}

/** What to list or export. All that are given must hold. */
export interface FilterFlags {
  traceId?: string
  since?: string
  until?: string
  ip?: string
  category?: string
  severity?: string
  signature?: string
  rule?: string
  similar?: string
  limit?: string
  all?: boolean
}

export const FILTER_FLAGS: FlagTable<FilterFlags> = {
  traceId: { usage: '--trace-id <id>', help: 'one trace, with its custody' },
  since: {
    usage: '--since <time>',
    help: 'from this time on: a date, an ISO time, or an age such as 12h or 7d',
  },
  until: { usage: '--until <time>', help: 'before this time' },
  ip: { usage: '--ip <address>', help: 'captured from, or sighted from, this address' },
  category: { usage: '--category <name>', help: 'of this category' },
  severity: { usage: '--severity <levels>', help: 'of these severities, as in high,critical' },
  signature: {
    usage: '--signature <signature>',
    help: 'with this signature, or whose hash begins so',
  },
  rule: { usage: '--rule <id>', help: 'flagged by this rule' },
  similar: { usage: '--similar <id>', help: 'variants of this trace' },
  limit: { usage: '--limit <count>', help: 'at most this many' },
  all: { usage: '--all', help: 'also what is hidden, erased, cleared or expired' },
}

/** Where a running application's snapshots are, and how fresh they must be. */
export interface SnapshotFlags {
  snapshot?: string
  maxAgeMs?: string
  maxFutureSkewMs?: string
}

export const SNAPSHOT_FLAGS: FlagTable<SnapshotFlags> = {
  snapshot: {
    usage: '--snapshot <path>',
    help: "default: $TRACEHOUND_SYSTEM_SNAPSHOT_PATH, else the store's",
  },
  maxAgeMs: {
    usage: '--max-age-ms <ms>',
    help: 'default: $TRACEHOUND_SNAPSHOT_MAX_AGE_MS, else 5000',
  },
  maxFutureSkewMs: {
    usage: '--max-future-skew-ms <ms>',
    help: 'default: $TRACEHOUND_SNAPSHOT_MAX_FUTURE_SKEW_MS, else 5000',
  },
}

/** The end of the help of each command that reads snapshots. */
export const SNAPSHOT_EPILOGUE =
  'A snapshot outside the store needs its secret, in $TRACEHOUND_SNAPSHOT_SECRET.'
