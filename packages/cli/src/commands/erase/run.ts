// `tracehound erase` removes a person's data, records that in the chain, and prints a receipt.

import type { Receipt } from '@tracehound/core/store'
import { badInput, EXIT, notFound } from '../../exit.js'
import { report, say } from '../../output/streams.js'
import { checkpointLines, isoTime, plural } from '../../output/words.js'
import type { EraseFlags } from './command.js'
import type { Counts } from './counts.js'
import { Erasure } from './erasure.js'

async function erase(erasure: Erasure): Promise<number> {
  if (!erasure.flags.archive) return erasure.eraseInStore()
  const { eraseWithArchive } = await import('./with-archive.js')
  return eraseWithArchive(erasure)
}

/** The same capture is usually held in both places, so the two counts are not added. */
function heldCaptures({ inStore, inArchive }: Erasure): number {
  return Math.max(inStore.held, inArchive.held)
}

function requireSomethingErased(erasure: Erasure, exitCode: number): void {
  if (erasure.resumed || erasure.inStore.records + erasure.inArchive.records > 0) return

  const held = heldCaptures(erasure)
  if (held > 0) {
    throw badInput(
      `nothing was erased: all that matches is held (${plural(held, 'capture')}); ` +
        '"hold release" ends a hold',
    )
  }
  // A damaged log may have a match, so then its exit code stands.
  if (exitCode === EXIT.fine) throw notFound('no evidence matches')
}

function sayWhatStayed(erasure: Erasure): void {
  const held = heldCaptures(erasure)
  if (held > 0) say(`${plural(held, 'capture')} under a hold stayed.`)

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

function countsText({ captures, sightings, records }: Counts): string {
  const traces = `${plural(captures, 'capture')} and ${plural(sightings, 'sighting')}`
  return `${traces}, in ${plural(records, 'record')}`
}

function receiptLines({ entries, checkpoint }: Receipt): string[] {
  const heading = `Recorded in entries ${entries[0]} to ${entries.at(-1)}, under:`
  return ['', heading, ...checkpointLines(checkpoint)]
}

function reportErasure({ flags, inStore, inArchive, receipts }: Erasure): Promise<void> {
  const { reason, archive } = flags
  const time = Date.now()
  const recorded = receipts.map(({ checkpoint, entries }) => {
    const [origin] = checkpoint.split('\n')
    return { origin, entries, checkpoint }
  })
  const json = { time, reason, ...inStore, archive: archive && inArchive, recorded }

  const lines = [
    `Erasure receipt, ${isoTime(time)}`,
    `Reason: ${reason}`,
    `Erased: ${countsText(inStore)}`,
  ]
  if (archive) lines.push(`Erased in the archive: ${countsText(inArchive)}`)
  lines.push(...receipts.flatMap(receiptLines))
  return report(flags, json, ...lines)
}

export async function run(flags: EraseFlags): Promise<number> {
  const erasure = new Erasure(flags)
  const exitCode = await erase(erasure)
  requireSomethingErased(erasure, exitCode)

  if (erasure.resumed) say('An erasure that had been interrupted or undone is now complete.')
  sayWhatStayed(erasure)
  await reportErasure(erasure)
  return exitCode
}
