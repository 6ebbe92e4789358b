// Brings the archive up to date for a command that is about to change it.

import { type Archive, shipAll } from '@tracehound/adapters/archive'
import { keySourceOf, type Store } from '@tracehound/core/store'
import type { StoreFlags } from '../flag-groups.js'
import { say } from '../output/streams.js'

/** Ships every log of the store, and tells the user of any that is found to have diverged. */
export function shipStore(archive: Archive, store: Store, { keyFile }: StoreFlags): Promise<void> {
  return shipAll(archive, store, {
    keySource: keySourceOf({ keyFile }, process.env),
    warn: (text) => say(`tracehound: ${text}`),
  })
}
