// Declares `tracehound backup`.

import type { Command } from '../../declaration.js'
import { JSON_FLAGS, type JsonFlags, type StoreFlags } from '../../flag-groups.js'

export interface BackupFlags extends StoreFlags, JsonFlags {
  to: string
}

export const backupCommand: Command<BackupFlags> = {
  usage: 'backup',
  description: 'Make a consistent copy of the store, also while it is being written',
  flags: {
    ...JSON_FLAGS,
    to: { usage: '--to <dir>', help: 'a new or empty directory outside the store', required: true },
  },
  load: async () => (await import('./run.js')).run,
}
