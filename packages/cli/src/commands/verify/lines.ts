// Puts a verification into words: what failed, what was checked, and what could not be.

import type { VerifierKey } from '@tracehound/core/format'
import type { Verification } from '@tracehound/core/store'
import { placeText } from '../../output/failure.js'
import { count, plural } from '../../output/words.js'

const MAX_UNCOMPARED_SHOWN = 5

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

/** What has become of all the flagged requests. */
function fateLines(verification: Verification): string[] {
  const { stored, held, erased, expired, damaged, gaps, removalsPruned, removedWhileHeld } =
    verification
  const parts = [
    `Stored now: ${plural(stored, 'trace')}${held > 0 ? `, ${count(held)} of them held` : ''}.`,
    `Erased: ${count(erased)}.`,
    `Expired: ${count(expired)}.`,
    `Never kept: ${count(gaps)}.`,
  ]
  if (damaged > 0) parts.push(`Damaged or missing: ${count(damaged)}.`)

  if (verification.problems.length > 0) parts.push('These counts may be incomplete.')

  const lines = [parts.join(' ')]
  if (removalsPruned > 0) {
    lines.push(
      `For ${count(removalsPruned)} of the expired traces, pruning has taken the entry that says why ` +
        'they went, so they may have been erased.',
    )
  }
  if (removedWhileHeld > 0) {
    lines.push(
      `Another log records the removal of ${plural(removedWhileHeld, 'trace')} that a hold covers. ` +
        'The hold may have been placed afterwards.',
    )
  }
  return lines
}

/** Entries that are pruned cannot be replayed, so what they removed rests on the key's word. */
function pruningCaveats({ logs }: Verification): string[] {
  return logs
    .filter(({ replayedFrom }) => replayedFrom > 0)
    .map(
      ({ origin, replayedFrom }) =>
        `Log ${origin} is pruned before entry ${count(replayedFrom)}. What is stored was checked, ` +
        "but for what was removed before that entry there is only the word of the key's holder.",
    )
}

/** What an attacker could have done that this "OK" would not show. */
function caveatOf(verification: Verification, keys: readonly VerifierKey[]): string {
  const { anchored, rollbackChecked, logs } = verification
  if (!anchored) {
    return (
      'Not anchored: there was no outside key (--key) or checkpoint (--since). ' +
      'Whoever can write to the store could have replaced it whole.'
    )
  }
  if (rollbackChecked) {
    const later = logs.reduce((total, log) => total + log.entries - (log.comparedSize ?? 0), 0)
    const rest =
      later > 0
        ? ` Only the key vouches for the ${plural(later, 'later entry', 'later entries')}.`
        : ''
    return `Rollback checked: every log extends an outside checkpoint.${rest}`
  }

  const uncovered = logs.filter(({ comparedSize }) => comparedSize === null).length
  const unseen = keys.length > 0 ? "a rewrite by the key's holder" : 'a rewrite'
  return (
    `Rollback not checked: ${plural(uncovered, 'log')} had no outside checkpoint (--since). ` +
    `A rollback there, ${unseen}, or a whole log that was deleted would not show.`
  )
}

function uncomparedLine({ log, size }: Verification['uncompared'][number]): string {
  return (
    `INCONCLUSIVE: log ${log}: the outside checkpoint of ${plural(size, 'entry', 'entries')} ends in a ` +
    'pruned range, so it cannot be compared, and a rewrite would not show. Use a later one.'
  )
}

/** What the logs say about their own completeness and their times. */
function remarksOf(verification: Verification): string[] {
  const { unsignedOrders, unannouncedEnds, clockJumps, waitingGaps } = verification
  const remarks: string[] = []
  if (unsignedOrders > 0) {
    remarks.push(
      `The logs record ${plural(unsignedOrders, 'unsigned order')}, which anyone who can write to ` +
        'the store could have given. Their names and reasons are only claims.',
    )
  }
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
  const { ok, logs, problems, uncompared, unsealed, pendingRemovals } = verification
  const lines = problems.map((problem) => `FAILED: ${placeText(problem, problem.cause)}`)
  lines.push(...verification.damage.map(damageLine))
  lines.push(...uncompared.slice(0, MAX_UNCOMPARED_SHOWN).map(uncomparedLine))
  const more = uncompared.length - MAX_UNCOMPARED_SHOWN
  if (more > 0) lines.push(`INCONCLUSIVE: the same holds for ${plural(more, 'more checkpoint')}.`)

  const totals = `${plural(logs.length, 'log')}, ${totalsText(verification)}.`
  if (ok) lines.push(`OK: ${totals}`)
  else if (problems.length === 0) lines.push(`All else is sound: ${totals}`)
  if (logs.length > 0) lines.push(...fateLines(verification))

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

  if (ok) lines.push(...pruningCaveats(verification), caveatOf(verification, keys))
  return lines
}
