// Declares `tracehound status`.

import type { Command } from '../../declaration.js'
import {
  JSON_FLAGS,
  type JsonFlags,
  SNAPSHOT_EPILOGUE,
  SNAPSHOT_FLAGS,
  type SnapshotFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface StatusFlags extends StoreFlags, JsonFlags, SnapshotFlags {}

export const statusCommand: Command<StatusFlags> = {
  usage: 'status',
  description: 'Show the health of the running application',
  flags: { ...JSON_FLAGS, ...SNAPSHOT_FLAGS },
  epilogue: SNAPSHOT_EPILOGUE,
  load: async () => (await import('./run.js')).run,
}
