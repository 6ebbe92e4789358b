// Declares `tracehound key`, `key generate` and `key rotate`.

import type { Command } from '../../declaration.js'
import { JSON_FLAGS, type JsonFlags, type StoreFlags } from '../../flag-groups.js'

export interface KeyFlags extends StoreFlags, JsonFlags {}

export interface GenerateFlags extends KeyFlags {
  name: string
}

export interface RotateFlags extends KeyFlags {
  out?: string
}

const generateCommand: Command<GenerateFlags, KeyFlags> = {
  usage: 'generate',
  description: 'Print a new signing key',
  flags: {
    name: { usage: '--name <name>', help: 'the name in checkpoints', default: 'tracehound' },
  },
  load: async () => (await import('./run.js')).generate,
}

const rotateCommand: Command<RotateFlags, KeyFlags> = {
  usage: 'rotate',
  description: 'Hand over to a new signing key',
  flags: {
    out: { usage: '--out <file>', help: 'write the new key here, and leave the old one in use' },
  },
  load: async () => (await import('./run.js')).rotate,
}

export const keyCommand: Command<KeyFlags> = {
  usage: 'key',
  description: 'Print the verifier key',
  flags: { ...JSON_FLAGS },
  subcommands: [generateCommand, rotateCommand],
  load: async () => (await import('./run.js')).print,
}
