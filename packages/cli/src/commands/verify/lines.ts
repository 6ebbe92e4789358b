// Puts a verification into words: what failed, what was checked, and what could not be.

import type { VerifierKey } from '@tracehound/core/format'
import type { Verification } from '@tracehound/core/store'
import { placeText } from '../../output/failure.js'
import { count, plural } from '../../output/words.js'

/** The totals of a store or a case file, as an "OK" line gives them. */
export function totalsText(
  totals: Pick<Verification, 'entries' | 'captured' | 'sightings' | 'gaps'>,
): string {
  const { entries, captured, sightings, gaps } = totals
  return (
    `${plural(entries, 'entry', 'entries')}: ${count(captured)} captured, ` +
    `${plural(sightings, 'sighting')}, ${count(gaps)} in gaps`
  )
}

/** What an attacker could have done that this "OK" would not show. */
function caveatOf(verification: Verification, keys: readonly VerifierKey[]): string | undefined {
  if (!verification.anchored) {
    return (
      'Not anchored: there was no outside key (--key) or checkpoint (--since). ' +
      'Whoever can write to the store could have replaced it whole.'
    )
  }

  const uncovered = verification.logs.filter(({ coveredSince }) => !coveredSince).length
  if (uncovered === 0) return undefined
  const unseen =
    keys.length > 0 ? "a rollback, or a rewrite by the key's holder," : 'a rollback or rewrite'
  return `${plural(uncovered, 'log')} had no outside checkpoint, so ${unseen} there would not show.`
}

/** What the logs say about their own completeness and their times. */
function remarksOf({ unannouncedEnds, clockJumps, waitingGaps }: Verification): string[] {
  const remarks: string[] = []
  if (unannouncedEnds > 0) {
    remarks.push(
      `${plural(unannouncedEnds, 'run')} ended unannounced, by a kill or a crash, ` +
        'or because the store was copied while it ran. ' +
        'Requests that were flagged just before may be missing, and in no count.',
    )
  }
  if (waitingGaps > 0) {
    remarks.push(
      `Not yet in the chain: a count of ${plural(waitingGaps, 'more flagged request')} ` +
        'that are not stored. Nothing vouches for it.',
    )
  }
  if (clockJumps > 0) {
    remarks.push(
      `The logs record ${plural(clockJumps, 'jump')} of the system clock, so some times are wrong.`,
    )
  }
  return remarks
}

function damageLine({
  log,
  file,
  firstEntry,
  lastEntry,
  records,
}: Verification['damage'][number]): string {
  const entries =
    firstEntry === lastEntry ? `entry ${firstEntry}` : `entries ${firstEntry} to ${lastEntry}`
  const lost = records === undefined ? entries : `${plural(records, 'record')} of ${entries}`
  return `Unreadable: log ${log}, ${file}: ${lost}.`
}

/** `keys` are those that the user gave with `--key`. */
export function verificationLines(
  verification: Verification,
  keys: readonly VerifierKey[],
): string[] {
  const { ok, logs, problems, unsealed, pendingRemovals } = verification
  const lines = problems.map((problem) => `FAILED: ${placeText(problem, problem.cause)}`)
  lines.push(...verification.damage.map(damageLine))
  if (ok) lines.push(`OK: ${plural(logs.length, 'log')}, ${totalsText(verification)}.`)

  for (const { log, file, length } of unsealed) {
    lines.push(
      `Unsealed tail: log ${log}, ${file}: ${plural(length, 'byte')} past the checkpoint, ` +
        'from a commit under way or a crash. Nothing vouches for them.',
    )
  }
  if (pendingRemovals > 0) {
    lines.push(`${plural(pendingRemovals, 'removal')} recorded and not yet carried out.`)
  }

  lines.push(...remarksOf(verification))

  const caveat = ok ? caveatOf(verification, keys) : undefined
  if (caveat !== undefined) lines.push(caveat)
  return lines
}
