// Notes the checkpoints that a command gives out, so that they stay provable when the log is pruned.

import { messageOf, systemCode } from '@tracehound/core/adapter'
import { parseCheckpoint } from '@tracehound/core/format'
import type { Store } from '@tracehound/core/store'

/** Returns why that could not be noted, as in a read-only store. The checkpoint is good all the same. */
export function keepProvable(store: Store, checkpoint: string): string | undefined {
  try {
    store.keepProvable(parseCheckpoint(checkpoint))
    return undefined
  } catch (error) {
    if (systemCode(error) === undefined) throw error
    return messageOf(error)
  }
}
