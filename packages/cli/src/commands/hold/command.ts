// Declares `tracehound hold`, `hold list` and `hold release`.

import type { Command } from '../../declaration.js'
import {
  type ArchiveFlags,
  archiveFlags,
  type ConfirmFlags,
  IDENTITY_FLAGS,
  type IdentityFlags,
  JSON_FLAGS,
  type JsonFlags,
  ORDER_FLAGS,
  type OrderFlags,
  REASON_FLAGS,
  type ReasonFlags,
  SELECTOR_FLAGS,
  type SelectorFlags,
  type StoreFlags,
  UNUSED_CONFIRM_FLAGS,
} from '../../flag-groups.js'

export interface HoldFlags
  extends StoreFlags,
    SelectorFlags,
    IdentityFlags,
    ArchiveFlags,
    JsonFlags,
    ReasonFlags,
    OrderFlags,
    ConfirmFlags {
  case?: string
}

const listCommand: Command<HoldFlags, HoldFlags> = {
  usage: 'list',
  description: 'Show the holds that are in force',
  flags: {},
  load: async () => (await import('./list.js')).list,
}

const releaseCommand: Command<HoldFlags, HoldFlags> = {
  usage: 'release',
  description: 'End a hold, and leave every other as it is',
  flags: {},
  load: async () => (await import('./run.js')).release,
}

export const holdCommand: Command<HoldFlags> = {
  usage: 'hold',
  description: 'Protect evidence from retention, erase and disk clear',
  flags: {
    case: { usage: '--case <name>', help: 'the case that the hold is for' },
    ...SELECTOR_FLAGS,
    ...IDENTITY_FLAGS,
    ...archiveFlags('hold there too'),
    ...JSON_FLAGS,
    ...REASON_FLAGS,
    ...ORDER_FLAGS,
    ...UNUSED_CONFIRM_FLAGS,
  },
  subcommands: [listCommand, releaseCommand],
  load: async () => (await import('./run.js')).hold,
}
