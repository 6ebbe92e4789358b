// `tracehound history clear` hides every capture so far from listings, and deletes nothing.

import { EXIT } from '../../exit.js'
import { report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { writeHidden } from '../../query/hidden.js'
import { requireLogs, storeOf } from '../../store/open.js'
import type { HistoryClearFlags } from './command.js'

export async function clear(flags: HistoryClearFlags): Promise<number> {
  const store = storeOf(flags)
  const logs = requireLogs(store).map((logId) => store.committed(logId))
  writeHidden(store, new Map(logs.map(({ log, checkpoint }) => [log, checkpoint.size])))

  const hidden = logs.reduce((sum, { state }) => sum + state.totals.captured, 0)
  await report(
    flags,
    { hidden },
    `${plural(hidden, 'capture')} hidden from listings. ` +
      'No evidence was deleted; "inspect --all" shows it.',
  )
  return EXIT.fine
}
