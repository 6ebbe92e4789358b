// Turns the commands' declarations into a parser, and runs the command that the arguments name.

import { CommanderError, Option, Command as Parser } from 'commander'
import type { AnyCommand, Flag, Run } from './declaration.js'

/** The password of a URL, with the scheme's end and the user's name before it as group 1. */
const URL_PASSWORD = /(:\/\/[^:/@\s]*:)\S*@/g
/** `EXIT.usage`. Importing that would load the core, which `--help` does not need. */
const EXIT_BAD_USAGE = 2

/** The command at the top, whose subcommands are the program's commands. */
export interface Program extends AnyCommand {
  version: string
}

function optionOf(flag: Flag): Option {
  const option = new Option(flag.usage, flag.help)
  if (flag.help === undefined) option.hideHelp()
  if (flag.required) option.makeOptionMandatory()
  if (flag.choices) option.choices(flag.choices)
  if (flag.default !== undefined) option.default(flag.default)
  if (flag.repeats) option.argParser((value, earlier: string[] = []) => [...earlier, value])
  return option
}

/**
 * Commander keeps only the last value of a flag. It hands a flag to the command that declares it,
 * wherever on the line it stands, so one listener sees every value. The message quotes none of
 * them, because a value may hold a password.
 */
function refuseSecondValue(parser: Parser, option: Option): void {
  // An optional value that is left out arrives as null, and a switch always as undefined.
  const values = new Set<string | null | undefined>()
  parser.on(`option:${option.name()}`, (value?: string | null) => {
    values.add(value)
    if (values.size === 1) return
    parser.error(`error: ${option.long} takes one value, and was given two different ones`)
  })
}

function addFlag(parser: Parser, flag: Flag): void {
  const option = optionOf(flag)
  parser.addOption(option)
  if (!flag.repeats) refuseSecondValue(parser, option)
}

async function runCommand(parser: Parser, load: () => Promise<Run<never>>): Promise<void> {
  try {
    const run = await load()
    // The declaration's type ties its flags to its code, and the parser has no such type.
    const flags = parser.optsWithGlobals() as never
    process.exitCode = await run(flags, ...(parser.processedArgs as never[]))
  } catch (error) {
    const { reportFailure } = await import('./output/failure.js')
    process.exitCode = reportFailure(error)
  }
}

function declare(parser: Parser, command: AnyCommand): void {
  const { description, flags, epilogue, subcommands = [], load } = command
  parser.description(description)
  for (const flag of Object.values(flags)) addFlag(parser, flag)
  if (epilogue !== undefined) parser.addHelpText('after', `\n${epilogue}`)
  if (load !== undefined) parser.action(() => runCommand(parser, load))
  for (const subcommand of subcommands) declare(parser.command(subcommand.usage), subcommand)
}

/** Commander quotes an unknown argument, which may be a URL with a password in it. */
function writeWithoutPasswords(message: string, write: (text: string) => void): void {
  write(message.replace(URL_PASSWORD, '$1***@'))
}

/** Parses the process's arguments, runs their command and sets the exit code. */
export async function runProgram(program: Program): Promise<void> {
  // A subcommand copies these settings when it is made, so they come before the declarations.
  const parser = new Parser(program.usage)
    .version(program.version)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: writeWithoutPasswords })
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride()
  declare(parser, program)

  try {
    await parser.parseAsync()
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error
    // Commander throws after `--help` and `--version` too, with the code 0.
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_USAGE
  }
}
