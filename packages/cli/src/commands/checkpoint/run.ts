// `tracehound checkpoint` prints each log's signed checkpoint, to be kept beyond the host's reach.

import { type Checkpoint, toBase64 } from '@tracehound/core/format'
import type { Store } from '@tracehound/core/store'
import { print, printJson, say } from '../../output/streams.js'
import { checkpointLines } from '../../output/words.js'
import { forEachLog } from '../../store/each-log.js'
import { requireLogs, storeOf } from '../../store/open.js'
import { keepProvable } from '../../store/sent.js'
import type { CheckpointFlags } from './command.js'

const MAX_ATTEMPTS = 5

/** Whether pruning has not reached the checkpoint yet. It never takes the last chain file. */
function isUnpruned(store: Store, logId: string, checkpoint: Checkpoint): boolean {
  if (store.checkpointText(logId) === checkpoint.text) return true
  const lastFile = store.committed(logId).state.chain.at(-1)
  return checkpoint.size > (lastFile?.start ?? 0)
}

/** A busy application can prune a checkpoint's last entry before the checkpoint has been noted. */
function provableCheckpoint(store: Store, logId: string): Checkpoint {
  for (let attempt = 1; ; attempt++) {
    const { checkpoint } = store.committed(logId)
    keepProvable(store, checkpoint.text)
    if (isUnpruned(store, logId, checkpoint)) return checkpoint
    if (attempt < MAX_ATTEMPTS) continue

    say(`Log ${logId} grows so fast that pruning may have left its checkpoint inconclusive.`)
    return checkpoint
  }
}

export function run(flags: CheckpointFlags): Promise<number> {
  const store = storeOf(flags)
  return forEachLog(requireLogs(store), (logId) => {
    const { origin, size, root, text } = provableCheckpoint(store, logId)
    if (flags.json) return printJson({ origin, size, root: toBase64(root), checkpoint: text })
    return print(...checkpointLines(text))
  })
}
