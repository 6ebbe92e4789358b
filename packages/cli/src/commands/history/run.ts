// `tracehound history clear`

import { loadCommittedState } from '@tracehound/core/store'
import { EXIT } from '../../exit.js'
import { report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { writeHidden } from '../../query/hidden.js'
import { logsOf, storeOf } from '../../store/open.js'
import type { HistoryClearFlags } from './command.js'

export async function clear(flags: HistoryClearFlags): Promise<number> {
  const store = storeOf(flags)
  const heads = logsOf(store).map((log) => loadCommittedState(store, log))
  writeHidden(store, new Map(heads.map(({ log, checkpoint }) => [log, checkpoint.size])))
  const hidden = heads.reduce((sum, { state }) => sum + state.totals.captured, 0)
  await report(
    flags,
    { hidden },
    `${plural(hidden, 'capture')} hidden from listings. No evidence was deleted; "inspect --all" shows it.`,
  )
  return EXIT.fine
}
