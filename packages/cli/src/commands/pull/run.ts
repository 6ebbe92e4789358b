// `tracehound pull` rebuilds the archive's logs in a store, where every command can read them.

import { type Archive, archivedLogs, pullLogs, withArchive } from '@tracehound/adapters/archive'
import type { Store } from '@tracehound/core/store'
import { EXIT, notFound } from '../../exit.js'
import { endProgress, progress, report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { archiveUrlOf } from '../../store/archive-url.js'
import { storeOf } from '../../store/open.js'
import type { PullFlags } from './command.js'

/**
 * Blanks again what was erased in an earlier copy, which must not come back with this one. It then
 * throws if any log of the store fails its check.
 */
async function repeatErasures(store: Store, pulledIds: readonly string[]): Promise<void> {
  const reader = await store.read()
  for (const log of reader.logs) {
    if (pulledIds.includes(log.id)) store.blankPurgedRanges(log)
  }
  reader.close()

  const [damage] = reader.damaged
  if (damage) throw damage
}

async function pull(archive: Archive, store: Store, flags: PullFlags): Promise<number> {
  const logs = await archivedLogs(archive, flags.log)
  if (logs.length === 0) throw notFound('the archive has no such logs')

  for (const [done, log] of logs.entries()) {
    progress(() => `log ${done + 1} of ${logs.length}`)
    await pullLogs(archive, store, [log])
  }
  endProgress()
  const pulledIds = logs.map(({ id }) => id)
  await repeatErasures(store, pulledIds)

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
