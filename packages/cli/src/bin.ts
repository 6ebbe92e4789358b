#!/usr/bin/env node

// The command line's entry point: its commands, in the order of the help.

import { archiveCommand } from './commands/archive/command.js'
import { backupCommand } from './commands/backup/command.js'
import { checkpointCommand } from './commands/checkpoint/command.js'
import { diskCommand } from './commands/disk/command.js'
import { eraseCommand } from './commands/erase/command.js'
import { exportCommand } from './commands/export/command.js'
import { historyCommand } from './commands/history/command.js'
import { holdCommand } from './commands/hold/command.js'
import { importCommand } from './commands/import/command.js'
import { inspectCommand } from './commands/inspect/command.js'
import { keyCommand } from './commands/key/command.js'
import { migrateCommand } from './commands/migrate/command.js'
import { proveCommand } from './commands/prove/command.js'
import { pullCommand } from './commands/pull/command.js'
import { revealCommand } from './commands/reveal/command.js'
import { serveCommand } from './commands/serve/command.js'
import { shipCommand } from './commands/ship/command.js'
import { statsCommand } from './commands/stats/command.js'
import { statusCommand } from './commands/status/command.js'
import { verifyCommand } from './commands/verify/command.js'
import { watchCommand } from './commands/watch/command.js'
import { STORE_FLAGS } from './flag-groups.js'
import { runProgram } from './program.js'

declare const TRACEHOUND_VERSION: string

runProgram({
  usage: 'tracehound',
  version: TRACEHOUND_VERSION,
  description:
    'Keeps flagged requests as evidence, and proves later that what it kept is unchanged.',
  flags: STORE_FLAGS,
  epilogue: 'Exit codes: 0 fine, 1 integrity failure, 2 bad usage or input, 3 nothing there.',
  subcommands: [
    importCommand,
    inspectCommand,
    revealCommand,
    verifyCommand,
    keyCommand,
    checkpointCommand,
    proveCommand,
    exportCommand,
    eraseCommand,
    holdCommand,
    statusCommand,
    statsCommand,
    watchCommand,
    historyCommand,
    diskCommand,
    backupCommand,
    serveCommand,
    migrateCommand,
    shipCommand,
    pullCommand,
    archiveCommand,
  ],
})
