// `tracehound checkpoint` prints each log's signed checkpoint, to be kept beyond the host's reach.

import { toBase64 } from '@tracehound/core/format'
import { print, printJson } from '../../output/streams.js'
import { checkpointLines } from '../../output/words.js'
import { forEachLog } from '../../store/each-log.js'
import { requireLogs, storeOf } from '../../store/open.js'
import { keepProvable } from '../../store/sent.js'
import type { CheckpointFlags } from './command.js'

export function run(flags: CheckpointFlags): Promise<number> {
  const store = storeOf(flags)
  return forEachLog(requireLogs(store), (logId) => {
    const { origin, size, root, text } = store.committed(logId).checkpoint
    keepProvable(store, text)
    if (flags.json) return printJson({ origin, size, root: toBase64(root), checkpoint: text })
    return print(...checkpointLines(text))
  })
}
