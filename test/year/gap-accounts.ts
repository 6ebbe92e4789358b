// The model of gaps: a log counts each request that was not kept exactly once, or says that it
// cannot be sure.

import type { EntryOf } from '../../packages/core/src/chain/entry.ts'
import { NO_ROOM } from './admission.ts'
import type { GapAccount, GapCounts } from './records.ts'
import { Violation } from './violation.ts'

export function addCount(counts: GapCounts, kind: string, count = 1): void {
  counts[kind] = (counts[kind] ?? 0) + count
}

export function recordGap(account: GapAccount, gap: EntryOf<'gap'>): void {
  const { reason, severity, count } = gap
  if (reason === 'unannounced_end') {
    if (account.possibleKills === 0) {
      throw new Violation(
        'wrong_unannounced_end',
        `entry ${gap.index} speaks of a kill that was not`,
      )
    }
    account.possibleKills--
    account.recordedKills++
    account.kills = 0
  }
  const isForRoom = reason === 'pressure' || reason === 'store_failed'
  addCount(account.recorded, isForRoom ? NO_ROOM : `${reason} ${severity}`, count)
}

/** No request is counted twice. `undecided` requests may yet be stored, or have been counted. */
export function checkNotTooMany(log: string, account: GapAccount, undecided: number): void {
  for (const [kind, recorded] of Object.entries(account.recorded)) {
    const most = (account.owed[kind] ?? 0) + (kind === NO_ROOM ? undecided : 0)
    if (recorded <= most) continue
    throw new Violation('wrong_gap_count', `log ${log} counts ${recorded} "${kind}", of ${most}`)
  }
}

/** Call it when nothing can be waiting any more. What a kill took is then written off. */
export function settleAccount(log: string, account: GapAccount): void {
  checkNotTooMany(log, account, 0)
  for (const [kind, owed] of Object.entries(account.owed)) {
    const least = owed - (account.doubtful[kind] ?? 0)
    const recorded = account.recorded[kind] ?? 0
    if (recorded >= least) continue
    throw new Violation('wrong_gap_count', `log ${log} counts ${recorded} "${kind}", of ${least}`)
  }
  if (account.kills > 0) {
    throw new Violation('wrong_unannounced_end', `log ${log} does not say that a run was killed`)
  }
  Object.assign(account, { owed: { ...account.recorded }, doubtful: {}, possibleKills: 0 })
}
