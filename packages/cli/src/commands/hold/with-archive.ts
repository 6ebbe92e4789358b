// Places or releases a hold in the store, if there is one, and then in the archive.

import { changeHolds, requireEraser, withArchive } from '@tracehound/adapters/archive'
import { EXIT } from '../../exit.js'
import { selectorOf } from '../../query/selector.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { withArchivedLogs } from '../../store/archived-logs.js'
import { storeExists } from '../../store/open.js'
import { shipStore } from '../../store/ship-all.js'
import type { HoldChange } from './change.js'

/** Returns the exit code. */
export function applyWithArchive(change: HoldChange): Promise<number> {
  const { action, flags, store, totals } = change
  const selector = selectorOf(flags)
  return withArchive(archiveUrlOf(flags.archive), async (archive) => {
    await requireEraser(archive)
    const exitCode = storeExists(store) ? await change.applyToStore() : EXIT.fine

    // Records that were shipped only later would miss the archive's hold, so they go first.
    await shipStore(archive, store, flags)
    await withArchivedLogs(archive, { selector, flags }, async (logs) => {
      for (const log of logs) {
        const { files, captures } = log.selectForHold(selector)
        await changeHolds(archive, log.id, files, action)
        totals.archived += captures
      }
    })
    return exitCode
  })
}
