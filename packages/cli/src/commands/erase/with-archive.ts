// Erases in the store, if there is one, and then in the archive.

import {
  type Archive,
  blankInArchive,
  logsWith,
  permitPurge,
  requireEraser,
  withArchive,
} from '@tracehound/adapters/archive'
import { archiveUrlOf } from '../../store/archive-url.js'
import { withArchivedLogs } from '../../store/archived-logs.js'
import { shipStore } from '../../store/ship-all.js'
import { addRound } from './counts.js'
import type { Erasure } from './erasure.js'
import { replacedNotesIn } from './replaced-notes.js'

async function eraseInArchive(archive: Archive, erasure: Erasure): Promise<void> {
  const { flags, selector, store } = erasure
  if (!flags.dryRun) await shipStore(archive, store, flags)

  const withNotes = erasure.further?.notes.filter(({ files }) => files.length > 0) ?? []
  const logIds = [...(await logsWith(archive, selector)), ...withNotes.map(({ log }) => log.id)]
  const targets = await withArchivedLogs(archive, { logIds, flags }, async (logs) => {
    const selections = new Map(logs.map((log) => [log.id, log.selectForErasure(selector)]))
    if (!flags.dryRun) await erasure.requireConsent(selections.values())
    addRound(erasure.inArchive, selections.values())
    return logs.flatMap((log) => {
      const files = [...(selections.get(log.id)?.files ?? []), ...replacedNotesIn(log)]
      return files.map((file) => ({ log: log.id, ...file }))
    })
  })

  if (flags.dryRun) return

  await permitPurge(archive, targets)
  // The archive gets the signed record before it loses a byte, so that it verifies at every moment.
  const receipt = await erasure.operator.recordPurge(targets)
  if (receipt) erasure.receipts.push(receipt)
  await shipStore(archive, store, flags)
  await blankInArchive(archive, targets)
}

/** Returns the exit code. Nothing is erased anywhere unless the archive's role may erase. */
export function eraseWithArchive(erasure: Erasure): Promise<number> {
  return withArchive(archiveUrlOf(erasure.flags.archive), async (archive) => {
    await requireEraser(archive)
    const exitCode = await erasure.eraseInStore()
    await eraseInArchive(archive, erasure)
    return exitCode
  })
}
