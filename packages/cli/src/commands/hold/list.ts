// `tracehound hold list` shows the holds that are in force, with who placed each and why.

import { caseNameOf, type ListedHold, listHolds } from '@tracehound/core/store'
import { badInput, EXIT, notFound } from '../../exit.js'
import { print, printJson } from '../../output/streams.js'
import { tableLines } from '../../output/table.js'
import { count, shortTime } from '../../output/words.js'
import { selectorIfGiven } from '../../query/selector.js'
import { storeOf } from '../../store/open.js'
import { withReader } from '../../store/read.js'
import { heldLogsOf, isListedAs } from './change.js'
import type { HoldFlags } from './command.js'
import type { PlacedListing } from './list-in-archive.js'

const HEADINGS = ['HOLD', 'CAPTURES', 'SIGHTINGS', 'PLACED (UTC)', 'BY', 'REASON']
/** A hold that a script renews has many placings. The JSON has them all. */
const MAX_PLACINGS_SHOWN = 5

function placingCells({ time, actor, reason, unsigned }: ListedHold['placings'][number]): string[] {
  const who = actor ?? '-'
  return [shortTime(time), unsigned ? `${who} (unsigned)` : who, reason ?? '']
}

function rowsOf(hold: PlacedListing): string[][] {
  const name = `${hold.case ?? hold.id}${hold.place === 'host' ? ' (on a host)' : ''}`
  const [first = [], ...later] = hold.placings.slice(0, MAX_PLACINGS_SHOWN).map(placingCells)
  const more = hold.placings.length - MAX_PLACINGS_SHOWN
  if (more > 0) later.push([`and ${count(more)} more`])
  return [
    [name, count(hold.captures), count(hold.sightings), ...first],
    ...later.map((cells) => ['', '', '', ...cells]),
  ]
}

/** Prints the holds that `--case` names, or all. Throws if there are none. */
async function printHolds(all: readonly PlacedListing[], flags: HoldFlags): Promise<void> {
  const name = flags.case === undefined ? undefined : caseNameOf(flags.case)
  const holds = all.filter((hold) => name === undefined || isListedAs(hold, name))
  if (holds.length === 0) {
    throw notFound(
      name === undefined ? 'nothing is held' : `there is no hold for the case "${name}"`,
    )
  }

  if (!flags.json) return print(...tableLines([HEADINGS, ...holds.flatMap(rowsOf)]))
  for (const { id, case: caseName, place, captures, sightings, placings } of holds) {
    await printJson({ id, case: caseName, place, captures, sightings, ...placings[0], placings })
  }
}

async function listInArchive(flags: HoldFlags): Promise<number> {
  const { holdsInArchive } = await import('./list-in-archive.js')
  const name = flags.case === undefined ? undefined : caseNameOf(flags.case)
  await printHolds(await holdsInArchive(flags, name), flags)
  return EXIT.fine
}

export async function list(flags: HoldFlags): Promise<number> {
  if (selectorIfGiven(flags) !== undefined) throw badInput('"hold list" is narrowed only by --case')
  if (flags.archive) return listInArchive(flags)
  return withReader(storeOf(flags), flags, ({ logs }) =>
    printHolds(listHolds(heldLogsOf(logs)), flags),
  )
}
