// `tracehound pull`

import { archivedLogs, pullLogs, withArchive } from '@tracehound/adapters/archive'
import { Catalog, logPath, vaultPath, zeroRanges } from '@tracehound/core/store'
import { EXIT, notFound } from '../../exit.js'
import { reportFailure } from '../../output/failure.js'
import { endProgress, progress, report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { archiveUrlOf, storeOf } from '../../store/open.js'
import type { PullFlags } from './command.js'

export function run(flags: PullFlags): Promise<number> {
  const store = storeOf(flags)
  return withArchive(archiveUrlOf(flags.from), async (archive) => {
    const logs = await archivedLogs(archive, flags.log)
    if (logs.length === 0) throw notFound('the archive has no such logs')
    for (const [at, log] of logs.entries()) {
      progress(() => `log ${at + 1} of ${logs.length}`)
      await pullLogs(archive, store, [log])
    }
    endProgress()
    const catalog = await Catalog.open(store)
    // What was erased in an earlier copy must not come back with this one.
    for (const { id, vault } of catalog.logs)
      if (logs.some((log) => log.id === id))
        for (const [file, ranges] of vault.purged)
          zeroRanges(store.disk, logPath(store, id, vaultPath(file)), ranges)
    catalog.close()
    if (catalog.damaged[0]) return reportFailure(catalog.damaged[0])
    const entries = logs.reduce((sum, { size }) => sum + size, 0)
    await report(
      flags,
      { logs: logs.length, entries },
      `Pulled ${plural(entries, 'entry', 'entries')} of ${plural(logs.length, 'log')} into ${store.dir}. Check it with "verify --key".`,
    )
    return EXIT.fine
  })
}
