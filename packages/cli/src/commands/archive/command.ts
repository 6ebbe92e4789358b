// Declares `tracehound archive`, whose subcommands set the archive's own rules.

import type { AnyCommand, Command, FlagTable } from '../../declaration.js'
import {
  CONFIRM_FLAGS,
  type ConfirmFlags,
  JSON_FLAGS,
  type JsonFlags,
  REASON_FLAGS,
  type ReasonFlags,
  type StoreFlags,
} from '../../flag-groups.js'

interface SharedFlags extends JsonFlags {
  archive?: string
}

export interface ArchiveCommandFlags extends StoreFlags, SharedFlags {}

export interface ExpireFlags extends ArchiveCommandFlags, ConfirmFlags, ReasonFlags {
  before: string
  dryRun?: boolean
  key?: string[]
}

type KeysCommand = Command<ArchiveCommandFlags, ArchiveCommandFlags>

const expireCommand: Command<ExpireFlags, ArchiveCommandFlags> = {
  usage: 'expire',
  description: 'Remove the evidence that is too old and not held',
  flags: {
    before: {
      usage: '--before <time>',
      help: 'all that was stored before this: an age such as 365d, or a date',
      required: true,
    },
    dryRun: { usage: '--dry-run', help: 'only count what would be removed' },
    key: {
      usage: '--key <vkey>',
      help: 'also expire the logs of this key, besides those of the signing key',
      repeats: true,
    },
    ...REASON_FLAGS,
    ...CONFIRM_FLAGS,
  },
  load: async () => (await import('./expire.js')).run,
}

const addCommand: KeysCommand = {
  usage: 'add <vkey>',
  description: 'Let this key and its successors register logs',
  flags: {},
  load: async () => (await import('./keys.js')).add,
}

const removeCommand: KeysCommand = {
  usage: 'remove <vkey>',
  description: 'Take a key off the list',
  flags: {},
  load: async () => (await import('./keys.js')).remove,
}

const listCommand: KeysCommand = {
  usage: 'list',
  description: 'Print the list',
  flags: {},
  load: async () => (await import('./keys.js')).list,
}

const keysCommand: AnyCommand = {
  usage: 'keys',
  description: 'Limit which keys may register a log; with none listed, all may',
  flags: {},
  subcommands: [addCommand, removeCommand, listCommand],
}

const SHARED_FLAGS: FlagTable<SharedFlags> = {
  ...JSON_FLAGS,
  archive: { usage: '--archive <url>', help: 'default: $TRACEHOUND_ARCHIVE_URL' },
}

export const archiveCommand: AnyCommand = {
  usage: 'archive',
  description: "Apply the archive's retention, or limit its keys",
  flags: SHARED_FLAGS,
  subcommands: [expireCommand, keysCommand],
}
