// Replaces the side folders that no log can be written without, if another user has them.

import { isDenied } from './inaccessible.js'
import { type StoreDirectory, sidePath } from './layout.js'

const ESSENTIAL_FOLDERS = ['tmp', 'locks'] as const
const REPLACED_SUFFIX = '.inaccessible'

/**
 * Renames each such folder that this user may not open, so that a new one can be made. The owner of
 * the store's directory may rename it, but may not remove what is in it.
 */
export function moveDeniedFoldersAway(store: StoreDirectory): void {
  const { disk, dir } = store
  for (const folder of ESSENTIAL_FOLDERS) {
    const path = sidePath(store, folder)
    if (disk.stat(path)?.kind !== 'directory') continue

    try {
      disk.list(path)
    } catch (error) {
      if (!isDenied(error)) throw error
      // This throws for a stranger in a directory that anyone may write to, who must move nothing.
      disk.list(`${dir}/logs`)
      disk.rename(path, path + REPLACED_SUFFIX)
      store.onInaccessible?.(error)
    }
  }
}
