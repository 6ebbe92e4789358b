// Declares `tracehound migrate`.

import type { Command } from '../../declaration.js'
import { JSON_FLAGS, type JsonFlags, type StoreFlags } from '../../flag-groups.js'

export interface MigrateFlags extends StoreFlags, JsonFlags {
  to?: string
}

export const migrateCommand: Command<MigrateFlags> = {
  usage: 'migrate',
  description: "Create or upgrade the archive's schema and roles",
  flags: {
    ...JSON_FLAGS,
    to: { usage: '--to <url>', help: 'default: $TRACEHOUND_ARCHIVE_URL' },
  },
  load: async () => (await import('./run.js')).run,
}
