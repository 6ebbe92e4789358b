// Declares `tracehound erase`.

import type { Command } from '../../declaration.js'
import {
  type ArchiveFlags,
  archiveFlags,
  CONFIRM_FLAGS,
  type ConfirmFlags,
  IDENTITY_FLAGS,
  type IdentityFlags,
  JSON_FLAGS,
  type JsonFlags,
  ORDER_FLAGS,
  ORPHAN_FLAGS,
  type OrderFlags,
  type OrphanFlags,
  REASON_FLAGS,
  type ReasonFlags,
  SELECTOR_FLAGS,
  type SelectorFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface EraseFlags
  extends StoreFlags,
    SelectorFlags,
    IdentityFlags,
    ArchiveFlags,
    ConfirmFlags,
    ReasonFlags,
    OrderFlags,
    OrphanFlags,
    JsonFlags {
  dryRun?: boolean
}

export const eraseCommand: Command<EraseFlags> = {
  usage: 'erase',
  description: "Remove a person's data, and record that",
  flags: {
    ...SELECTOR_FLAGS,
    ...IDENTITY_FLAGS,
    ...archiveFlags('erase there too'),
    ...CONFIRM_FLAGS,
    ...JSON_FLAGS,
    reason: {
      ...REASON_FLAGS.reason,
      help: 'why, for the record; required unless it is a dry run',
    },
    dryRun: { usage: '--dry-run', help: 'show what would go, and change nothing' },
    ...ORDER_FLAGS,
    ...ORPHAN_FLAGS,
  },
  load: async () => (await import('./run.js')).run,
}
