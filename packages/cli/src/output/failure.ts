// Turns an error into a line and an exit code.

import { messageOf, systemCode, TracehoundError } from '@tracehound/core/adapter'
import { IntegrityError, type Place } from '@tracehound/core/format'
import { EXIT } from '../flags.js'
import { say } from './streams.js'

export function placeText({ log, file, entry }: Place, cause: string): string {
  const place = [log && `log ${log}`, entry !== undefined && `entry ${entry}`, file]
    .filter(Boolean)
    .join(', ')
  return place ? `${place}: ${cause}` : cause
}

export function reportFailure(error: unknown): number {
  say(
    `tracehound: ${error instanceof IntegrityError ? placeText(error.place, error.message) : messageOf(error)}`,
  )
  if (!(error instanceof TracehoundError)) {
    // With no code it is our own fault, and the trace helps whoever reports it.
    if (systemCode(error) === undefined)
      for (const line of (error as Error)?.stack?.split('\n').slice(1) ?? []) say(line)
    return EXIT.usage
  }
  return error.code === 'integrity' || error.code === 'unknown_key'
    ? EXIT.integrity
    : error.code === 'not_found'
      ? EXIT.nothing
      : EXIT.usage
}
