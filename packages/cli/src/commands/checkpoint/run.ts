// `tracehound checkpoint`

import { type Checkpoint, IntegrityError, toBase64 } from '@tracehound/core/format'
import { loadCommittedState } from '@tracehound/core/store'
import { EXIT } from '../../exit.js'
import { reportFailure } from '../../output/failure.js'
import { print, printJson } from '../../output/streams.js'
import { logsOf, storeOf } from '../../store/open.js'
import type { CheckpointFlags } from './command.js'

export async function run(flags: CheckpointFlags): Promise<number> {
  const store = storeOf(flags)
  let code: number = EXIT.fine
  for (const log of logsOf(store)) {
    let checkpoint: Checkpoint
    try {
      checkpoint = loadCommittedState(store, log).checkpoint
    } catch (error) {
      if (!(error instanceof IntegrityError)) throw error
      code = reportFailure(error)
      continue
    }
    const { origin, size, root, text } = checkpoint
    await (flags.json
      ? printJson({ origin, size, root: toBase64(root), checkpoint: text })
      : print(...text.slice(0, -1).split('\n')))
  }
  return code
}
