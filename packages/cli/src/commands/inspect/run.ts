// `tracehound inspect` lists traces, or shows one trace in full, from a store or the archive.

import type { StoredLog } from '@tracehound/core/store'
import { withAccessLogs } from '../../store/access-logs.js'
import { storeOf } from '../../store/open.js'
import { withReader } from '../../store/read.js'
import type { InspectFlags } from './command.js'
import { listingsInStore } from './in-store.js'
import { printListings } from './print.js'

export async function run(flags: InspectFlags): Promise<number> {
  if (flags.archive) {
    const { inspectArchive } = await import('./in-archive.js')
    return inspectArchive(flags)
  }

  const store = storeOf(flags)
  return withReader(store, flags, (reader) => {
    const print = (accessLogs: readonly StoredLog[]): Promise<void> =>
      printListings(listingsInStore(store, { reader, accessLogs }, flags), flags)
    // Only a trace that is asked for by id is shown with its custody.
    return flags.traceId === undefined ? print([]) : withAccessLogs(store, print)
  })
}
