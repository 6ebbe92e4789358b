// Declares `tracehound verify`.

import type { Command } from '../../declaration.js'
import {
  type ArchiveFlags,
  archiveFlags,
  JSON_FLAGS,
  type JsonFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface VerifyFlags extends StoreFlags, JsonFlags, ArchiveFlags {
  key?: string[]
  /** The paths of files of checkpoints. */
  since?: string[]
  log?: string[]
}

export const verifyCommand: Command<VerifyFlags> = {
  usage: 'verify [file]',
  description: 'Check the store, or a proof or case file',
  flags: {
    ...JSON_FLAGS,
    ...archiveFlags('check the archive, and the store against it'),
    key: { usage: '--key <vkey>', help: 'a verifier key that you trust', repeats: true },
    since: { usage: '--since <file>', help: 'checkpoints that were kept elsewhere', repeats: true },
    log: { usage: '--log <id>', help: 'with --archive, only this log', repeats: true },
  },
  load: async () => (await import('./run.js')).run,
}
