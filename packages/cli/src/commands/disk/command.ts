// Declares `tracehound disk clear`.

import type { AnyCommand, Command } from '../../declaration.js'
import {
  CONFIRM_FLAGS,
  type ConfirmFlags,
  JSON_FLAGS,
  type JsonFlags,
  ORDER_FLAGS,
  ORPHAN_FLAGS,
  type OrderFlags,
  type OrphanFlags,
  REASON_FLAGS,
  type ReasonFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface DiskClearFlags
  extends StoreFlags,
    ConfirmFlags,
    JsonFlags,
    ReasonFlags,
    OrderFlags,
    OrphanFlags {}

const clearCommand: Command<DiskClearFlags> = {
  usage: 'clear',
  description: 'Delete all evidence and context that is not held',
  flags: { ...CONFIRM_FLAGS, ...JSON_FLAGS, ...REASON_FLAGS, ...ORDER_FLAGS, ...ORPHAN_FLAGS },
  load: async () => (await import('./run.js')).clear,
}

export const diskCommand: AnyCommand = {
  usage: 'disk',
  description: 'Manage stored evidence',
  flags: {},
  subcommands: [clearCommand],
}
