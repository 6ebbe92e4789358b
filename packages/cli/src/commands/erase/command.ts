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
  REASON_FLAGS,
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
    JsonFlags {
  reason: string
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
    reason: { ...REASON_FLAGS.reason, required: true },
  },
  load: async () => (await import('./run.js')).run,
}
