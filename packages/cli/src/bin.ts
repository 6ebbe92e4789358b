#!/usr/bin/env node
// The command line: its commands and flags. Each command's code is loaded only when it runs.

import { Command, CommanderError, Option } from 'commander'
import type { Flags } from './flags.js'

declare const TRACEHOUND_VERSION: string

type Run = (flags: Flags, ...operands: never[]) => Promise<number> | number

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value]
const program = new Command('tracehound')
  .description(
    'Keeps flagged requests as evidence, and proves later that it is complete and unchanged.',
  )
  .version(TRACEHOUND_VERSION)
  .option('--dir <path>', 'the store (default: $TRACEHOUND_DIR, else .tracehound)')
  .option(
    '--key-file <file>',
    'the signing key (default: $TRACEHOUND_KEY, $TRACEHOUND_KEY_FILE, else <dir>/key)',
  )
  .configureHelp({ showGlobalOptions: true })
  .showHelpAfterError('Add --help for the usage.')
  .addHelpText(
    'after',
    '\nExit codes: 0 fine, 1 integrity failure, 2 bad usage or input, 3 nothing there.',
  )
  .exitOverride()

function command(
  parent: Command,
  usage: string,
  description: string,
  load: () => Promise<Run>,
  ...groups: ((command: Command) => Command)[]
): Command {
  const created = parent
    .command(usage)
    .description(description)
    .action(async () => {
      try {
        process.exitCode = await (await load())(
          created.optsWithGlobals(),
          ...(created.processedArgs as never[]),
        )
      } catch (error) {
        process.exitCode = (await import('./output/failure.js')).reportFailure(error)
      }
    })
  return groups.reduce((each, add) => add(each), created)
}

const json = (to: Command): Command => to.option('--json', 'print JSON')
const yes = (to: Command): Command => to.option('-y, --yes', 'do not ask first')
const identity = (to: Command): Command =>
  to.option('--identity <file>', 'an age identity that opens an encrypted vault', repeated)
const archive =
  (description: string) =>
  (to: Command): Command =>
    to.option('--archive [url]', `${description} (default URL: $TRACEHOUND_ARCHIVE_URL)`)
const access = (to: Command): Command =>
  to
    .option('--reason <text>', 'why, for the record')
    .option('--record-in <dir>', 'record the access in this store, if the one read is read-only')
const writing = (to: Command): Command =>
  to
    .option('--no-hounds', 'do not analyse captures')
    .option('--analyser <module>', 'run this analyser too', repeated)
    .option(
      '--recipient <key>',
      'encrypt the vault to this age public key (default: as the store was last written)',
      repeated,
    )
const selector = (to: Command): Command =>
  to
    .option('--trace-id <id>', 'one trace')
    .option('--ip <address>', 'all that came from an address')
    .option('--before <date>', 'all from before a date')
const filters = (to: Command): Command =>
  to
    .option('--trace-id <id>', 'one trace, with its custody')
    .option('--since <time>', 'from this time on: a date, an ISO time, or an age such as 12h or 7d')
    .option('--until <time>', 'before this time')
    .option('--ip <address>', 'captured from, or sighted from, this address')
    .option('--category <name>', 'of this category')
    .option('--severity <levels>', 'of these severities, as in high,critical')
    .option('--signature <signature>', 'with this signature, or whose hash begins so')
    .option('--rule <id>', 'flagged by this rule')
    .option('--similar <id>', 'variants of this trace')
    .option('--limit <count>', 'at most this many')
    .option('--all', 'also what is hidden, erased, cleared or expired')
const snapshot = (to: Command): Command =>
  json(to)
    .option('--snapshot <path>', 'default: $TRACEHOUND_SYSTEM_SNAPSHOT_PATH')
    .option('--max-age-ms <ms>', 'default: $TRACEHOUND_SNAPSHOT_MAX_AGE_MS, else 5000')
    .option(
      '--max-future-skew-ms <ms>',
      'default: $TRACEHOUND_SNAPSHOT_MAX_FUTURE_SKEW_MS, else 5000',
    )
    .addHelpText('after', '\nThe secret comes from $TRACEHOUND_SNAPSHOT_SECRET.')

command(
  program,
  'import <file...>',
  'Read detector logs into the store: files, directories, or - for stdin',
  async () => (await import('./commands/import/run.js')).run,
  json,
  writing,
)
  .addOption(
    new Option('--format <name>', 'take only this format').choices([
      'modsecurity',
      'coraza',
      'aws-waf',
      'cloudflare',
      'suricata',
      'crowdsec',
      'scents',
    ]),
  )
  .option(
    '--timezone <zone>',
    'for times with no zone, as in Europe/Paris or +02:00 (default: UTC)',
  )
  .option('--redact-header <name>', 'redact this header too', repeated)
  .option('--follow', 'keep reading as the files grow and rotate')
command(
  program,
  'inspect',
  'List evidence, or show one trace with its custody',
  async () => (await import('./commands/inspect/run.js')).run,
  filters,
  identity,
  archive('search the archive'),
  json,
)
command(
  program,
  'reveal',
  "Print a trace's bytes: exact to a pipe, escaped on a terminal",
  async () => (await import('./commands/reveal/run.js')).run,
  identity,
  access,
).requiredOption('--trace-id <id>', 'the trace')
command(
  program,
  'verify [file]',
  'Check the store, or a proof or case file',
  async () => (await import('./commands/verify/run.js')).run,
  json,
  archive('check the archive, and the store against it'),
)
  .option('--key <vkey>', 'a verifier key that you trust', repeated)
  .option('--since <file>', 'checkpoints that were kept elsewhere', repeated)
  .option('--log <id>', 'with --archive, only this log', repeated)
const key = command(
  program,
  'key',
  'Print the verifier key',
  async () => (await import('./commands/key/run.js')).print,
  json,
)
command(
  key,
  'generate',
  'Print a new signing key',
  async () => (await import('./commands/key/run.js')).generate,
).option('--name <name>', 'the name in checkpoints', 'tracehound')
command(
  key,
  'rotate',
  'Hand over to a new signing key',
  async () => (await import('./commands/key/run.js')).rotate,
).option('--out <file>', 'write the new key here, and leave the old one in use')
command(
  program,
  'checkpoint',
  "Print every log's checkpoint, to keep elsewhere",
  async () => (await import('./commands/checkpoint/run.js')).run,
  json,
)
command(
  program,
  'prove',
  "Print a trace's proof of inclusion",
  async () => (await import('./commands/prove/run.js')).run,
)
  .option('--trace-id <id>', 'the trace')
  .option(
    '--since <file>',
    'in its place: prove that each log extends its checkpoint in this file',
    repeated,
  )
command(
  program,
  'export',
  'Write a case file, or evidence for other tools',
  async () => (await import('./commands/export/run.js')).run,
  filters,
  identity,
  access,
  json,
)
  .option('--out <file>', 'default: stdout')
  .addOption(
    new Option('--format <name>', "default: the file's extension, else html").choices([
      'html',
      'ocsf',
      'warc',
      'jsonl',
      'csv',
    ]),
  )
  .option('--with-payloads', 'include the evidence bytes; warc always does')
command(
  program,
  'erase',
  "Remove a person's data, and record that",
  async () => (await import('./commands/erase/run.js')).run,
  selector,
  identity,
  archive('erase there too'),
  yes,
  json,
).requiredOption('--reason <text>', 'why, for the record')
const hold = command(
  program,
  'hold',
  'Protect evidence from retention, erase and disk clear',
  async () => (await import('./commands/hold/run.js')).hold,
  selector,
  identity,
  archive('hold there too'),
  json,
).option('--reason <text>', 'why, for the record')
command(hold, 'release', 'End a hold', async () => (await import('./commands/hold/run.js')).release)
// Taken so that scripts can pass it to every command that changes the store.
hold.addOption(new Option('-y, --yes').hideHelp())
command(
  program,
  'status',
  'Show the health of the running application',
  async () => (await import('./commands/status/run.js')).status,
  snapshot,
)
command(
  program,
  'stats',
  'Print its counters and gauges',
  async () => (await import('./commands/status/run.js')).stats,
  snapshot,
)
command(
  program,
  'watch',
  'Follow it live',
  async () => (await import('./commands/watch/run.js')).run,
  snapshot,
).option('--interval-ms <ms>', 'default: 1000')
command(
  program.command('history').description('Manage what listings show'),
  'clear',
  'Hide all traces so far from listings; no evidence is deleted',
  async () => (await import('./commands/history/run.js')).clear,
  json,
).addOption(new Option('-y, --yes').hideHelp())
command(
  program.command('disk').description('Manage stored evidence'),
  'clear',
  'Delete all evidence and context that is not held',
  async () => (await import('./commands/disk/run.js')).clear,
  yes,
  json,
).option('--reason <text>', 'why, for the record')
command(
  program,
  'serve',
  'Take scents over HTTP, from applications in any language',
  async () => (await import('./commands/serve/run.js')).run,
  writing,
)
  .option('--host <address>', 'where to listen', '127.0.0.1')
  .option('--port <port>', 'default: 7420')
  .option('--token-file <file>', 'the bearer token (default: $TRACEHOUND_COLLECTOR_TOKEN)')
  .option('--max-body-bytes <bytes>', 'for one request (default: 8000000)')
  .option('--max-payload-size <bytes>', 'for one scent (default: 1000000)')
command(
  program,
  'migrate',
  "Create or upgrade the archive's schema and roles",
  async () => (await import('./commands/ship/run.js')).migrate,
  json,
).option('--to <url>', 'default: $TRACEHOUND_ARCHIVE_URL')
command(
  program,
  'ship',
  'Copy the store to the PostgreSQL archive',
  async () => (await import('./commands/ship/run.js')).ship,
  json,
)
  .option('--to <url>', 'default: $TRACEHOUND_ARCHIVE_URL')
  .option('--follow', 'keep shipping')
  .option('--interval-ms <ms>', 'default: 1000')
command(
  program,
  'pull',
  'Rebuild a store from the archive',
  async () => (await import('./commands/pull/run.js')).run,
  json,
)
  .option('--from <url>', 'default: $TRACEHOUND_ARCHIVE_URL')
  .option('--log <id>', 'only this log', repeated)

// Commander quotes an unknown argument, which may be a URL with a password in it.
const hidePasswords = (parent: Command): void => {
  parent.configureOutput({
    outputError: (text, write) => write(text.replace(/(:\/\/[^:/@\s]*:)\S*@/g, '$1***@')),
  })
  parent.commands.forEach(hidePasswords)
}
hidePasswords(program)

program.parseAsync().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) throw error
  process.exitCode = error.exitCode === 0 ? 0 : 2
})
