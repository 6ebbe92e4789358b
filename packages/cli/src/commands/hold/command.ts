// Declares `tracehound hold` and `hold release`.

import type { Command } from '../../declaration.js'
import {
  type ArchiveFlags,
  archiveFlags,
  type ConfirmFlags,
  IDENTITY_FLAGS,
  type IdentityFlags,
  JSON_FLAGS,
  type JsonFlags,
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
    ConfirmFlags {}

const releaseCommand: Command<HoldFlags, HoldFlags> = {
  usage: 'release',
  description: 'End a hold',
  flags: {},
  load: async () => (await import('./run.js')).release,
}

export const holdCommand: Command<HoldFlags> = {
  usage: 'hold',
  description: 'Protect evidence from retention, erase and disk clear',
  flags: {
    ...SELECTOR_FLAGS,
    ...IDENTITY_FLAGS,
    ...archiveFlags('hold there too'),
    ...JSON_FLAGS,
    ...REASON_FLAGS,
    ...UNUSED_CONFIRM_FLAGS,
  },
  subcommands: [releaseCommand],
  load: async () => (await import('./run.js')).hold,
}
