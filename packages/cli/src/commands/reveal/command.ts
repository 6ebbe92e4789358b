// Declares `tracehound reveal`.

import type { Command } from '../../declaration.js'
import {
  ACCESS_FLAGS,
  type AccessFlags,
  IDENTITY_FLAGS,
  type IdentityFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface RevealFlags extends StoreFlags, IdentityFlags, AccessFlags {
  traceId: string
}

export const revealCommand: Command<RevealFlags> = {
  usage: 'reveal',
  description: "Print a trace's bytes: exact to a pipe, escaped on a terminal",
  flags: {
    ...IDENTITY_FLAGS,
    ...ACCESS_FLAGS,
    traceId: { usage: '--trace-id <id>', help: 'the trace', required: true },
  },
  load: async () => (await import('./run.js')).run,
}
