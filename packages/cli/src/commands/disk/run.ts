// `tracehound disk clear` deletes every record that is not held. The chain stays, and records it.

import { noteOf } from '@tracehound/core/store'
import { confirm } from '../../output/confirm.js'
import { report } from '../../output/streams.js'
import { plural } from '../../output/words.js'
import { forEachLog } from '../../store/each-log.js'
import { requireLogs, requireSigner, storeOf } from '../../store/open.js'
import type { DiskClearFlags } from './command.js'

export async function clear(flags: DiskClearFlags): Promise<number> {
  const store = storeOf(flags)
  const logIds = requireLogs(store)
  const operator = store.operator(requireSigner(store, flags), noteOf(flags.reason))
  await confirm(flags, `Delete all evidence and context in ${store.dir} that is not held?`)

  const cleared = { logs: 0, heldFiles: 0, checkpoints: [] as string[] }
  const exitCode = await forEachLog(logIds, async (logId) => {
    const { heldFiles, checkpoint } = await operator.clear(logId)
    cleared.logs++
    cleared.heldFiles += heldFiles
    cleared.checkpoints.push(checkpoint)
  })

  const summary = `Cleared ${plural(cleared.logs, 'log')}, and recorded that in the chain.`
  await report(flags, cleared, cleared.heldFiles > 0 ? `${summary} Held evidence stays.` : summary)
  return exitCode
}
