// `tracehound erase` removes a person's data, records that in the chain, and prints a receipt.

import { badInput, EXIT, notFound } from '../../exit.js'
import { say } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { sayUnmatched } from '../../query/selector.js'
import { sayIfUnsigned } from '../../store/order-keys.js'
import { keepProvable } from '../../store/sent.js'
import type { EraseFlags } from './command.js'
import { Erasure } from './erasure.js'
import { furtherCountsOf } from './findings.js'
import { reportDryRun, reportErasure } from './receipt.js'
import { heldCaptures, unreachedBy } from './unreached.js'

async function erase(erasure: Erasure): Promise<number> {
  if (!erasure.flags.archive) return erasure.eraseInStore()
  const { eraseWithArchive } = await import('./with-archive.js')
  return eraseWithArchive(erasure)
}

function hasErasedAny({ resumed, inStore, inArchive, archiveText, further }: Erasure): boolean {
  const counts = [
    inStore.records,
    inArchive.records,
    archiveText.erased,
    ...Object.values(furtherCountsOf(further)),
  ]
  return resumed || counts.some((count) => count > 0)
}

/** With no receipt to name them, the places that may still have a match are said here. */
function explainNoErasure(erasure: Erasure, exitCode: number): void {
  const held = heldCaptures(erasure)
  if (held > 0 && !erasure.flags.dryRun) {
    throw badInput(
      `nothing was erased: all that matches is held (${plural(held, 'capture')}); ` +
        '"hold release" ends a hold, and --lift-orphaned-holds one in a log that cannot record that',
    )
  }
  // A damaged log may have a match, so then its exit code stands.
  if (held > 0 || exitCode !== EXIT.fine) return
  for (const { detail } of unreachedBy(erasure)) say(`Not searched: ${detail}.`)
  throw notFound('no evidence matches')
}

function sayWhatStayed(erasure: Erasure): void {
  const held = heldCaptures(erasure)
  if (held > 0) say(`${plural(held, 'capture')} under a hold stayed.`)

  if (erasure.damagedLogs.size > 0) {
    say(
      'Damaged parts can be searched only as plain bytes, so records that match may remain in them.',
    )
  }

  const kept = Math.max(erasure.inStore.keptForSightings, erasure.inArchive.keptForSightings)
  if (kept > 0) {
    say(
      `The bytes of ${plural(kept, 'erased capture')} stay, because newer sightings repeat them. ` +
        'They go when the last of those is erased.',
    )
  }

  const { sightingsOfOthers } = erasure.inStore
  if (sightingsOfOthers > 0) {
    say(
      `${plural(sightingsOfOthers, 'sighting')} repeated bytes captured from someone else. ` +
        'Those bytes stay, with their own capture.',
    )
  }
}

export async function run(flags: EraseFlags): Promise<number> {
  const erasure = new Erasure(flags)
  const exitCode = await erase(erasure)
  if (!hasErasedAny(erasure)) explainNoErasure(erasure, exitCode)
  sayUnmatched(erasure.selector, erasure.found)
  if (flags.dryRun) {
    await reportDryRun(erasure)
    return exitCode
  }

  if (erasure.resumed) say('An erasure that had been interrupted or undone is now complete.')
  sayIfUnsigned(erasure.receipts)
  sayWhatStayed(erasure)
  for (const { checkpoint } of erasure.receipts) keepProvable(erasure.store, checkpoint)
  await reportErasure(erasure)
  return exitCode
}
