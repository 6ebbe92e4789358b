// Declares `tracehound prove`.

import type { Command } from '../../declaration.js'
import type { StoreFlags } from '../../flag-groups.js'

export interface ProveFlags extends StoreFlags {
  traceId?: string
  /** The paths of files of checkpoints. */
  since?: string[]
}

export const proveCommand: Command<ProveFlags> = {
  usage: 'prove',
  description: "Print a trace's proof of inclusion",
  flags: {
    traceId: { usage: '--trace-id <id>', help: 'the trace' },
    since: {
      usage: '--since <file>',
      help: 'in its place: prove that each log extends its checkpoint in this file',
      repeats: true,
    },
  },
  load: async () => (await import('./run.js')).run,
}
