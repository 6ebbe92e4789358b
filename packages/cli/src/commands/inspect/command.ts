// Declares `tracehound inspect`.

import type { Command } from '../../declaration.js'
import {
  type ArchiveFlags,
  archiveFlags,
  FILTER_FLAGS,
  type FilterFlags,
  IDENTITY_FLAGS,
  type IdentityFlags,
  JSON_FLAGS,
  type JsonFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface InspectFlags
  extends StoreFlags,
    FilterFlags,
    IdentityFlags,
    ArchiveFlags,
    JsonFlags {}

export const inspectCommand: Command<InspectFlags> = {
  usage: 'inspect',
  description: 'List evidence, or show one trace with its custody',
  flags: {
    ...FILTER_FLAGS,
    ...IDENTITY_FLAGS,
    ...archiveFlags('search the archive'),
    ...JSON_FLAGS,
  },
  load: async () => (await import('./run.js')).run,
}
