// Declares `tracehound export`.

import type { Command } from '../../declaration.js'
import {
  ACCESS_FLAGS,
  type AccessFlags,
  FILTER_FLAGS,
  type FilterFlags,
  IDENTITY_FLAGS,
  type IdentityFlags,
  JSON_FLAGS,
  type JsonFlags,
  type StoreFlags,
} from '../../flag-groups.js'

export interface ExportFlags
  extends StoreFlags,
    FilterFlags,
    IdentityFlags,
    AccessFlags,
    JsonFlags {
  out?: string
  format?: string
  withPayloads?: boolean
}

export const exportCommand: Command<ExportFlags> = {
  usage: 'export',
  description: 'Write a case file, or evidence for other tools',
  flags: {
    ...FILTER_FLAGS,
    ...IDENTITY_FLAGS,
    ...ACCESS_FLAGS,
    ...JSON_FLAGS,
    out: { usage: '--out <file>', help: 'default: stdout' },
    format: {
      usage: '--format <name>',
      help: "default: the file's extension, else html",
      choices: ['html', 'ocsf', 'warc', 'jsonl', 'csv'],
    },
    withPayloads: {
      usage: '--with-payloads',
      help: 'include the evidence bytes; warc always does',
    },
  },
  load: async () => (await import('./run.js')).run,
}
