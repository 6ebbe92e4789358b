// `tracehound hold` protects evidence from every kind of removal, and `hold release` ends that.

import { EXIT, notFound } from '../../exit.js'
import { report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { type HoldAction, HoldChange } from './change.js'
import type { HoldFlags } from './command.js'

const PAST_TENSE = { hold: 'Held', release: 'Released' }

async function apply(change: HoldChange): Promise<number> {
  if (!change.flags.archive) return change.applyToStore()
  const { applyWithArchive } = await import('./with-archive.js')
  return applyWithArchive(change)
}

async function run(action: HoldAction, flags: HoldFlags): Promise<number> {
  const change = new HoldChange(action, flags)
  const exitCode = await apply(change)

  const { captures, archived } = change.totals
  // A damaged log may have a match, so then its exit code stands.
  if (captures + archived === 0 && exitCode === EXIT.fine) {
    throw notFound('no stored evidence matches')
  }

  const inArchive = flags.archive ? `, and ${archived} in the archive` : ''
  const summary = `${PAST_TENSE[action]} ${plural(captures, 'capture')}${inArchive}.`
  await report(flags, { action, captures, archived }, summary)
  return exitCode
}

export function hold(flags: HoldFlags): Promise<number> {
  return run('hold', flags)
}

export function release(flags: HoldFlags): Promise<number> {
  return run('release', flags)
}
