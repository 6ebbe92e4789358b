// `tracehound checkpoint` prints each log's signed checkpoint, to be kept beyond the host's reach.

import { type Checkpoint, toBase64 } from '@tracehound/core/format'
import type { Store } from '@tracehound/core/store'
import { print, printJson } from '../../output/streams.js'
import { checkpointLines } from '../../output/words.js'
import { forEachLog } from '../../store/each-log.js'
import { requireLogs, storeOf } from '../../store/open.js'
import { keepProvable } from '../../store/sent.js'
import type { CheckpointFlags } from './command.js'

const MAX_ATTEMPTS = 5

/** A busy application can prune a checkpoint's last entry before the checkpoint has been noted. */
function provableCheckpoint(store: Store, logId: string): Checkpoint {
  let { checkpoint } = store.committed(logId)
  for (let attempt = 1; ; attempt++) {
    keepProvable(store, checkpoint.text)
    if (store.checkpointText(logId) === checkpoint.text) return checkpoint

    const later = store.committed(logId)
    const isInOpenFile = checkpoint.size > (later.state.chain.at(-1)?.start ?? 0)
    if (isInOpenFile || attempt === MAX_ATTEMPTS) return checkpoint
    checkpoint = later.checkpoint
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
