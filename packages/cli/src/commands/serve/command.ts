// Declares `tracehound serve`.

import type { Command } from '../../declaration.js'
import { type StoreFlags, WRITING_FLAGS, type WritingFlags } from '../../flag-groups.js'

export interface ServeFlags extends StoreFlags, WritingFlags {
  host: string
  port?: string
  tokenFile?: string
  maxBodyBytes?: string
  maxPayloadSize?: string
}

export const serveCommand: Command<ServeFlags> = {
  usage: 'serve',
  description: 'Take scents over HTTP, from applications in any language',
  flags: {
    ...WRITING_FLAGS,
    host: { usage: '--host <address>', help: 'where to listen', default: '127.0.0.1' },
    port: { usage: '--port <port>', help: 'default: 7420' },
    tokenFile: {
      usage: '--token-file <file>',
      help: 'the bearer token (default: $TRACEHOUND_COLLECTOR_TOKEN)',
    },
    maxBodyBytes: { usage: '--max-body-bytes <bytes>', help: 'for one request (default: 8000000)' },
    maxPayloadSize: {
      usage: '--max-payload-size <bytes>',
      help: 'for one scent (default: 1000000)',
    },
  },
  load: async () => (await import('./run.js')).run,
}
