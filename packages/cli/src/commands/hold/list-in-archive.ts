// `tracehound hold list --archive` shows the holds that bind the archive: its own, and those that
// hosts have shipped in their chains.

import { withArchive } from '@tracehound/adapters/archive'
import { type ListedHold, listHolds } from '@tracehound/core/store'
import { archiveUrlOf } from '../../store/archive-url.js'
import { withArchivedLogs } from '../../store/archived-logs.js'
import { ArchivedHolds } from './archived-holds.js'
import { heldLogsOf } from './change.js'
import type { HoldFlags } from './command.js'

/** A hold that was placed in both places is listed twice, because each is released by itself. */
export interface PlacedListing extends ListedHold {
  place?: 'archive' | 'host'
}

/** The archive's own come first. `name` narrows the logs that are read, and not the result. */
export function holdsInArchive(
  flags: HoldFlags,
  name: string | undefined,
): Promise<PlacedListing[]> {
  return withArchive(archiveUrlOf(flags.archive), (archive) =>
    archive.inSnapshot(async () => {
      const holds = await ArchivedHolds.read(archive)
      const logIds = holds.named(name).map(({ log }) => log)
      return withArchivedLogs(archive, { logIds, flags }, async (logs) => [
        ...holds.describe(holds.own(logs)).map((hold) => ({ ...hold, place: 'archive' as const })),
        ...listHolds(heldLogsOf(logs)).map((hold) => ({ ...hold, place: 'host' as const })),
      ])
    }),
  )
}
