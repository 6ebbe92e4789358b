// Notes the checkpoints that a command gives out, so that they stay provable when the log is pruned.

import { messageOf, systemCode } from '@tracehound/core/adapter'
import { parseCheckpoint } from '@tracehound/core/format'
import type { Store } from '@tracehound/core/store'
import { say } from '../output/streams.js'

/** The stores of which the user has been told that this failed. */
const toldStores = new WeakSet<Store>()

/** In a store that cannot be written this only warns, because the checkpoint is good all the same. */
export function keepProvable(store: Store, checkpoint: string): void {
  try {
    store.keepProvable(parseCheckpoint(checkpoint))
  } catch (error) {
    if (systemCode(error) === undefined) throw error
    if (toldStores.has(store)) return
    toldStores.add(store)
    say(
      `This checkpoint cannot be noted in the store, so pruning may leave it inconclusive (${messageOf(error)}).`,
    )
  }
}
