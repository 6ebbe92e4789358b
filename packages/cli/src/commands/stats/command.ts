// Declares `tracehound stats`.

import type { Command } from '../../declaration.js'
import {
  JSON_FLAGS,
  type JsonFlags,
  SNAPSHOT_EPILOGUE,
  SNAPSHOT_FLAGS,
  type SnapshotFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface StatsFlags extends StoreFlags, JsonFlags, SnapshotFlags {}

export const statsCommand: Command<StatsFlags> = {
  usage: 'stats',
  description: 'Print its counters and gauges',
  flags: { ...JSON_FLAGS, ...SNAPSHOT_FLAGS },
  epilogue: SNAPSHOT_EPILOGUE,
  load: async () => (await import('./run.js')).run,
}
