// `tracehound pull` rebuilds the archive's logs in a store, where every command can read them.

import { type Archive, archivedLogs, pullLogs, withArchive } from '@tracehound/adapters/archive'
import type { Store } from '@tracehound/core/store'
import { EXIT, notFound } from '../../exit.js'
import { endProgress, progress, report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { storeOf } from '../../store/open.js'
import type { PullFlags } from './command.js'

async function pull(archive: Archive, store: Store, flags: PullFlags): Promise<number> {
  const logs = await archivedLogs(archive, flags.log)
  if (logs.length === 0) throw notFound('the archive has no such logs')

  await pullLogs(archive, store, logs, {
    onProgress: (done) => progress(() => `log ${done + 1} of ${logs.length}`),
  })
  endProgress()

  const entries = logs.reduce((sum, { size }) => sum + size, 0)
  await report(
    flags,
    { logs: logs.length, entries },
    `Pulled ${plural(entries, 'entry', 'entries')} of ${plural(logs.length, 'log')} ` +
      `into ${store.dir}. Check it with "verify --key".`,
  )
  return EXIT.fine
}

export function run(flags: PullFlags): Promise<number> {
  const store = storeOf(flags)
  return withArchive(archiveUrlOf(flags.from), (archive) => pull(archive, store, flags))
}
