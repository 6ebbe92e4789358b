// Declares `tracehound history clear`.

import type { AnyCommand, Command } from '../../declaration.js'
import {
  type ConfirmFlags,
  JSON_FLAGS,
  type JsonFlags,
  type StoreFlags,
  UNUSED_CONFIRM_FLAGS,
} from '../../flag-groups.js'

export interface HistoryClearFlags extends StoreFlags, JsonFlags, ConfirmFlags {}

const clearCommand: Command<HistoryClearFlags> = {
  usage: 'clear',
  description: 'Hide all traces so far from listings; no evidence is deleted',
  flags: { ...JSON_FLAGS, ...UNUSED_CONFIRM_FLAGS },
  load: async () => (await import('./run.js')).clear,
}

export const historyCommand: AnyCommand = {
  usage: 'history',
  description: 'Manage what listings show',
  flags: {},
  subcommands: [clearCommand],
}
