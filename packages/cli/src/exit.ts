// How a command ends: the exit codes, and the errors that a command throws to end with one of them.

import { TracehoundError } from '@tracehound/core/adapter'

/** The exit codes, which are the same for every command. */
export const EXIT = { fine: 0, integrity: 1, usage: 2, nothing: 3 } as const

/** An error that ends the command with `EXIT.usage`. */
export function badInput(message: string): TracehoundError {
  return new TracehoundError('invalid_input', message)
}

/** An error that ends the command with `EXIT.nothing`. */
export function notFound(message: string): TracehoundError {
  return new TracehoundError('not_found', message)
}
