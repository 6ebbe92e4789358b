// Declares `tracehound pull`.

import type { Command } from '../../declaration.js'
import { JSON_FLAGS, type JsonFlags, type StoreFlags } from '../../flag-groups.js'

export interface PullFlags extends StoreFlags, JsonFlags {
  from?: string
  log?: string[]
}

export const pullCommand: Command<PullFlags> = {
  usage: 'pull',
  description: 'Rebuild a store from the archive',
  flags: {
    ...JSON_FLAGS,
    from: { usage: '--from <url>', help: 'default: $TRACEHOUND_ARCHIVE_URL' },
    log: { usage: '--log <id>', help: 'only this log', repeats: true },
  },
  load: async () => (await import('./run.js')).run,
}
