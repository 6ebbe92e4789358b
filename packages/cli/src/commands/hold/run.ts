// `tracehound hold` protects evidence from every kind of removal, and `hold release` ends that.

import { badInput, EXIT, notFound } from '../../exit.js'
import { report, say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { sayUnmatched } from '../../query/selector.js'
import { type HoldAction, HoldChange } from './change.js'
import type { HoldFlags } from './command.js'

const PAST_TENSE = { hold: 'Held', release: 'Released' }

async function apply(change: HoldChange): Promise<number> {
  if (!change.flags.archive) return change.applyToStore()
  const { applyWithArchive } = await import('./with-archive.js')
  return applyWithArchive(change)
}

function holdersText({ stillHeldBy }: HoldChange): string {
  return [...stillHeldBy.keys()].map((name) => `"${name}"`).join(', ')
}

/** Releasing what nobody holds is no error, so that a script can be run twice. */
function explainNoChange(change: HoldChange): void {
  const { name, selector, foundAny, stillHeldBy } = change
  if (change.action === 'release' && name !== undefined) {
    const what = selector === undefined ? 'no hold' : 'no matching evidence under a hold'
    throw notFound(`there is ${what} for the case "${name}"; "hold list" shows the holds`)
  }
  if (!foundAny) throw notFound('no stored evidence matches')
  if ([...stillHeldBy.values()].some(({ isCase }) => isCase)) {
    throw badInput(`nothing was released: that is held for ${holdersText(change)}; give --case`)
  }
}

async function run(action: HoldAction, flags: HoldFlags): Promise<number> {
  const change = new HoldChange(action, flags)
  const exitCode = await apply(change)

  const { captures, archived } = change.totals
  // A damaged log may have a match, so then its exit code stands.
  if (captures + archived === 0 && !change.hasReleased && exitCode === EXIT.fine)
    explainNoChange(change)
  if (change.stillHeldBy.size > 0) say(`That evidence stays held by ${holdersText(change)}.`)

  const unmatched = sayUnmatched(change.selector, change.found)

  const { id, name } = change
  const inArchive = flags.archive ? `, and ${archived} in the archive` : ''
  const forCase = name === undefined ? '' : ` for the case "${name}"`
  const summary = `${PAST_TENSE[action]} ${plural(captures, 'capture')}${inArchive}${forCase}.`
  const stillHeldBy = action === 'release' ? [...change.stillHeldBy.keys()] : undefined
  await report(
    flags,
    { action, captures, archived, case: name ?? null, id, stillHeldBy, unmatched },
    summary,
  )
  return exitCode
}

export function hold(flags: HoldFlags): Promise<number> {
  return run('hold', flags)
}

export function release(flags: HoldFlags): Promise<number> {
  return run('release', flags)
}
