// Checks the fields of a scent that only the calling code can get wrong. Nothing that a remote
// client controls is refused here, because a client must not be able to cause an `error` result.

import { isCategory, rankOf } from '../chain/severity.js'
import { TracehoundError } from '../errors.js'
import type { Scent, Threat } from '../evidence/scent.js'

/** The furthest from the Unix epoch that a Date can be. */
const MAX_TIME_MS = 8.64e15

/** Makes the error for a malformed scent. */
export function invalidScent(message: string): TracehoundError {
  return new TracehoundError('invalid_scent', message)
}

/** Returns the scent's address, which every scent must have. */
export function checkSourceIp(scent: Scent): string {
  const ip = scent?.source?.ip
  if (typeof ip !== 'string') throw invalidScent('scent.source.ip must be a string')
  return ip
}

function isTime(value: unknown): boolean {
  return typeof value === 'number' && Math.abs(value) <= MAX_TIME_MS
}

/** Checks what a flagged scent must have besides. Returns the rank of its severity. */
export function checkFlagged(scent: Scent, threat: Threat): number {
  const rank = rankOf(threat.severity)
  if (rank < 0) throw invalidScent('scent.threat.severity must be low, medium, high or critical')

  if (!isCategory(threat.category)) {
    throw invalidScent(
      'scent.threat.category must be 1 to 64 letters, digits, dots, dashes or underscores',
    )
  }
  if (typeof scent.id !== 'string' || scent.id === '') {
    throw invalidScent('scent.id must be a non-empty string')
  }
  if (!isTime(scent.timestamp)) {
    throw invalidScent('scent.timestamp must be milliseconds since the Unix epoch')
  }
  return rank
}
