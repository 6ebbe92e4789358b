// Declares `tracehound checkpoint`.

import type { Command } from '../../declaration.js'
import { JSON_FLAGS, type JsonFlags, type StoreFlags } from '../../flag-groups.js'

export interface CheckpointFlags extends StoreFlags, JsonFlags {}

export const checkpointCommand: Command<CheckpointFlags> = {
  usage: 'checkpoint',
  description: "Print every log's checkpoint, to keep elsewhere",
  flags: { ...JSON_FLAGS },
  load: async () => (await import('./run.js')).run,
}
