// Turns an error into a line on stderr and an exit code.

import { constants } from 'node:os'
import { messageOf, systemCode, TracehoundError } from '@tracehound/core/adapter'
import { IntegrityError, type Place } from '@tracehound/core/format'
import { isDenied } from '@tracehound/core/store'
import { EXIT } from '../exit.js'
import { say } from './streams.js'

const DENIED_HINT = "if that path is in a store, run this as the store's owner, or with sudo"
const NO_SPACE_HINT =
  'free some space on that disk and try again: to change a store, a few hundred KiB and a few ' +
  'inodes are enough'
const NO_SPACE_SUDO_HINT = 'or run this with sudo, since root may have space that others cannot use'
/**
 * The system's words for a full disk or quota. An application's answer to an order has no code, so
 * the message is searched. Some versions of Node have no name for EDQUOT.
 */
const NO_SPACE_MESSAGE = new RegExp(`\\b(ENOSPC|EDQUOT|system error -${constants.errno.EDQUOT}): `)

/** Puts what is known of a fault's place before its cause: `log 1a2b, entry 7: the cause`. */
export function placeText({ log, file, entry }: Place, cause: string): string {
  const parts: string[] = []
  if (log) parts.push(`log ${log}`)
  if (entry !== undefined) parts.push(`entry ${entry}`)
  if (file) parts.push(file)
  return parts.length > 0 ? `${parts.join(', ')}: ${cause}` : cause
}

function noSpaceHint(): string {
  const uid = process.geteuid?.()
  // Windows has no user ids, and no sudo.
  return uid === undefined || uid === 0 ? NO_SPACE_HINT : `${NO_SPACE_HINT}; ${NO_SPACE_SUDO_HINT}`
}

function describe(error: unknown): string {
  if (NO_SPACE_MESSAGE.test(messageOf(error))) return `${messageOf(error)}; ${noSpaceHint()}`
  // Root is not denied because of who owns a file.
  if (isDenied(error) && process.geteuid?.() !== 0) return `${messageOf(error)}; ${DENIED_HINT}`
  return error instanceof IntegrityError ? placeText(error.place, error.message) : messageOf(error)
}

/** Whether something failed its check, as opposed to the check not being possible. */
export function isFailedCheck(error: unknown): error is TracehoundError {
  if (!(error instanceof TracehoundError)) return false
  return error.code === 'integrity' || error.code === 'unknown_key'
}

function exitCodeOf(error: unknown): number {
  if (isFailedCheck(error)) return EXIT.integrity
  if (error instanceof TracehoundError && error.code === 'not_found') return EXIT.nothing
  return EXIT.usage
}

/** Leaves out the stack's first line, which repeats the message. */
function stackFramesOf(error: unknown): string[] {
  const stack = (error as Error | undefined)?.stack
  return stack?.split('\n').slice(1) ?? []
}

/** Says on stderr what went wrong, and returns the exit code that goes with it. */
export function reportFailure(error: unknown): number {
  say(`tracehound: ${describe(error)}`)

  // Expected errors have a code, either ours or the system's. Any other error is a bug in
  // Tracehound, and its stack helps whoever reports it.
  const isExpected = error instanceof TracehoundError || systemCode(error) !== undefined
  if (!isExpected) {
    for (const frame of stackFramesOf(error)) say(frame)
  }

  return exitCodeOf(error)
}
