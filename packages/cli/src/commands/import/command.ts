// Declares `tracehound import`.

import type { Command } from '../../declaration.js'
import {
  JSON_FLAGS,
  type JsonFlags,
  type StoreFlags,
  WRITING_FLAGS,
  type WritingFlags,
} from '../../flag-groups.js'

export interface ImportFlags extends StoreFlags, JsonFlags, WritingFlags {
  format?: string
  timezone?: string
  redactHeader?: string[]
  follow?: boolean
}

export const importCommand: Command<ImportFlags> = {
  usage: 'import <file...>',
  description: 'Read detector logs into the store: files, directories, or - for stdin',
  flags: {
    ...JSON_FLAGS,
    ...WRITING_FLAGS,
    format: {
      usage: '--format <name>',
      help: 'take only this format',
      choices: ['modsecurity', 'coraza', 'aws-waf', 'cloudflare', 'suricata', 'crowdsec', 'scents'],
    },
    timezone: {
      usage: '--timezone <zone>',
      help: 'for times with no zone, as in Europe/Paris or +02:00 (default: UTC)',
    },
    redactHeader: {
      usage: '--redact-header <name>',
      help: 'redact this header too',
      repeats: true,
    },
    follow: { usage: '--follow', help: 'keep reading as the files grow and rotate' },
  },
  load: async () => (await import('./run.js')).run,
}
