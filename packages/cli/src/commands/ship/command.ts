// Declares `tracehound ship`.

import type { Command } from '../../declaration.js'
import { JSON_FLAGS, type JsonFlags, type StoreFlags } from '../../flag-groups.js'

export interface ShipFlags extends StoreFlags, JsonFlags {
  to?: string
  follow?: boolean
  intervalMs?: string
  restored?: boolean
}

export const shipCommand: Command<ShipFlags> = {
  usage: 'ship',
  description: 'Copy the store to the PostgreSQL archive',
  flags: {
    ...JSON_FLAGS,
    to: { usage: '--to <url>', help: 'default: $TRACEHOUND_ARCHIVE_URL' },
    follow: { usage: '--follow', help: 'keep shipping' },
    intervalMs: { usage: '--interval-ms <ms>', help: 'default: 1000' },
    restored: {
      usage: '--restored',
      help: 'confirm that a log whose key the archive refuses comes from a restore',
    },
  },
  load: async () => (await import('./run.js')).run,
}
