// Opens a copy of the archive's logs, so that `erase` and `hold` choose its records as they do a
// store's. This loads the archive's code, so commands import it only for `--archive`.

import { type Archive, archivedLogs, holdsIn, pullLogs } from '@tracehound/adapters/archive'
import type { StoredLog } from '@tracehound/core/store'
import type { IdentityFlags } from '../flag-groups.js'
import { identitiesOf } from './flag-files.js'
import { withTemporaryStore } from './temporary.js'

/** Gives `use` the logs that have these ids. Throws if one fails its check. */
export function withArchivedLogs<T>(
  archive: Archive,
  { logIds, flags }: { logIds: readonly string[]; flags: IdentityFlags },
  use: (logs: readonly StoredLog[]) => Promise<T>,
): Promise<T> {
  return withTemporaryStore(async (copy) => {
    // Only the bytes count here, so the logs that record purges are not needed.
    const logs = (await archivedLogs(archive, logIds)).filter(({ id }) => logIds.includes(id))
    if (logs.length === 0) return use([])

    // The archive may still have records that the chain says are gone, and those must be found.
    const { failures } = await pullLogs(archive, copy, logs, { keepRemoved: 'all' })
    if (failures[0]) throw failures[0]
    const reader = await copy.read({
      identities: identitiesOf(flags),
      archiveHolds: (logId) => holdsIn(archive, logId),
    })
    try {
      const [damage] = reader.damaged
      if (damage) throw damage
      return await use(reader.logs)
    } finally {
      reader.close()
    }
  })
}
