// The form in which a command declares its name, its flags and where its code is.
//
// Every declaration is loaded at each start, even for `--help`, so a `command.ts` imports only this
// file and `flag-groups.ts`, and leaves the rest to `load`. docs/architecture.md has the steps for
// adding a command.

import type { StoreFlags } from './flag-groups.js'

/** One flag, as `--help` shows it and as the parser takes it. */
export interface Flag {
  /** As in `--all`, `--ip <address>`, or `--archive [url]` if the value may be left out. */
  usage: string
  /** Without it, the flag is accepted and left out of the help. */
  help?: string
  /** Whether the flag may be given several times. Its value is then a list. */
  repeats?: boolean
  required?: boolean
  choices?: readonly string[]
  default?: string
}

/** A flag must repeat exactly if the type of its value is a list. */
type FlagFor<Value> = Value extends string[] ? Flag & { repeats: true } : Flag & { repeats?: false }

/**
 * One declaration for each field of `Flags`, in the order of the help. The key must be the flag's
 * name in camel case, because the parser hands the value over under that name.
 */
export type FlagTable<Flags> = { [Name in keyof Flags]-?: FlagFor<NonNullable<Flags[Name]>> }

/** A command's code. It gets the flags and then the operands, and returns the exit code. */
export type Run<Flags> = (flags: Flags, ...operands: never[]) => Promise<number>

/** A command as the parser sees it, whatever the type of its flags. */
export interface AnyCommand {
  /** The name and the operands, as in `verify [file]`. */
  usage: string
  description: string
  flags: Readonly<Record<string, Flag>>
  /** A paragraph for the end of the help. */
  epilogue?: string
  /** These take the flags of this command, as well as their own. */
  subcommands?: readonly AnyCommand[]
  /** Without it, the command only groups its subcommands. */
  load?(): Promise<Run<never>>
}

/**
 * A command whose code takes `Flags`. It declares all of them except those that it inherits from
 * the program or from the command above it.
 */
export interface Command<Flags extends Inherited, Inherited = StoreFlags>
  extends Omit<AnyCommand, 'flags' | 'load'> {
  flags: FlagTable<Omit<Flags, keyof Inherited>>
  load: () => Promise<Run<Flags>>
}
