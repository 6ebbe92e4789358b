// Opens the logs of <dir>/access, which record the reads that the store's own logs could not.

import { isDenied, type Store, type StoredLog, type StoreReader } from '@tracehound/core/store'
import { placeText } from '../output/failure.js'
import { say } from '../output/streams.js'

async function openIfThere(access: Store): Promise<StoreReader | undefined> {
  try {
    return access.logIds().length > 0 ? await access.read() : undefined
  } catch (error) {
    if (!isDenied(error)) throw error
    say(`tracehound: ${access.dir} cannot be opened, so the reads that it records are left out`)
    return undefined
  }
}

/** Keeps them open while `use` runs. There are usually none. */
export async function withAccessLogs<T>(
  store: Store,
  use: (logs: readonly StoredLog[]) => Promise<T>,
): Promise<T> {
  const access = store.accessStore()
  const reader = await openIfThere(access)
  try {
    return await use(reader?.logs ?? [])
  } finally {
    for (const { place, message } of reader?.damaged ?? []) {
      say(`tracehound: in ${access.dir}, ${placeText(place, message)}`)
    }
    reader?.close()
  }
}
