// `tracehound hold list` shows the holds that are in force, with who placed each and why.

import { caseNameOf, isHoldNamed, type ListedHold, listHolds } from '@tracehound/core/store'
import { badInput, notFound } from '../../exit.js'
import { print, printJson } from '../../output/streams.js'
import { tableLines } from '../../output/table.js'
import { count, shortTime } from '../../output/words.js'
import { selectorIfGiven } from '../../query/selector.js'
import { storeOf } from '../../store/open.js'
import { withReader } from '../../store/read.js'
import { heldLogsOf } from './change.js'
import type { HoldFlags } from './command.js'

const HEADINGS = ['HOLD', 'CAPTURES', 'SIGHTINGS', 'PLACED (UTC)', 'BY', 'REASON']
/** A hold that a script renews has many placings. The JSON has them all. */
const MAX_PLACINGS_SHOWN = 5

function placingCells({ time, actor, reason, unsigned }: ListedHold['placings'][number]): string[] {
  const who = actor ?? '-'
  return [shortTime(time), unsigned ? `${who} (unsigned)` : who, reason ?? '']
}

function rowsOf(hold: ListedHold): string[][] {
  const [first = [], ...later] = hold.placings.slice(0, MAX_PLACINGS_SHOWN).map(placingCells)
  const more = hold.placings.length - MAX_PLACINGS_SHOWN
  if (more > 0) later.push([`and ${count(more)} more`])
  return [
    [hold.case ?? hold.id, count(hold.captures), count(hold.sightings), ...first],
    ...later.map((cells) => ['', '', '', ...cells]),
  ]
}

/** Prints the holds that `--case` names, or all. Throws if there are none. */
export async function printHolds(all: readonly ListedHold[], flags: HoldFlags): Promise<void> {
  const name = flags.case === undefined ? undefined : caseNameOf(flags.case)
  const holds = all.filter(({ id }) => name === undefined || isHoldNamed(id, name))
  if (holds.length === 0) {
    throw notFound(
      name === undefined ? 'nothing is held' : `there is no hold for the case "${name}"`,
    )
  }

  if (!flags.json) return print(...tableLines([HEADINGS, ...holds.flatMap(rowsOf)]))
  for (const { id, case: caseName, captures, sightings, placings } of holds) {
    await printJson({ id, case: caseName, captures, sightings, ...placings[0], placings })
  }
}

export async function list(flags: HoldFlags): Promise<number> {
  if (selectorIfGiven(flags) !== undefined) throw badInput('"hold list" is narrowed only by --case')
  return withReader(storeOf(flags), flags, ({ logs }) =>
    printHolds(listHolds(heldLogsOf(logs)), flags),
  )
}
