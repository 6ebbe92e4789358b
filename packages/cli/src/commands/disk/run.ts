// `tracehound disk clear` deletes every record that is not held. The chain stays, and records it.

import { noteOf } from '@tracehound/core/store'
import { confirm } from '../../output/confirm.js'
import { report, say } from '../../output/streams.js'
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

  const skipped = logIds.length - cleared.logs
  if (skipped > 0) {
    say(
      `Evidence remains in ${plural(skipped, 'log')} that could not be cleared. ` +
        'In a damaged log, "erase" still reaches the records that can be read.',
    )
  }

  const logs = plural(logIds.length, 'log')
  const share = skipped > 0 ? `${cleared.logs} of ${logs}` : logs
  const summary =
    cleared.logs > 0 ? `Cleared ${share}, and recorded that in the chain.` : 'Nothing was cleared.'
  await report(flags, cleared, cleared.heldFiles > 0 ? `${summary} Held evidence stays.` : summary)
  return exitCode
}
