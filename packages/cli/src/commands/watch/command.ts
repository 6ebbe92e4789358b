// Declares `tracehound watch`.

import type { Command } from '../../declaration.js'
import {
  JSON_FLAGS,
  type JsonFlags,
  SNAPSHOT_EPILOGUE,
  SNAPSHOT_FLAGS,
  type SnapshotFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface WatchFlags extends StoreFlags, JsonFlags, SnapshotFlags {
  intervalMs?: string
}

export const watchCommand: Command<WatchFlags> = {
  usage: 'watch',
  description: 'Follow it live',
  flags: {
    ...JSON_FLAGS,
    ...SNAPSHOT_FLAGS,
    intervalMs: { usage: '--interval-ms <ms>', help: 'default: 1000' },
  },
  epilogue: SNAPSHOT_EPILOGUE,
  load: async () => (await import('./run.js')).run,
}
