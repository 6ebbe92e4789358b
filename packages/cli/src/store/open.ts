// Finds the store and its signing key from the flags and the environment.

import { keySourceOf, type Signer, Store } from '@tracehound/core/store'
import { badInput, notFound } from '../exit.js'
import type { StoreFlags } from '../flag-groups.js'
import { say } from '../output/streams.js'

/** The stores of which the user has been told that they are copies. */
const toldCopies = new WeakSet<Store>()

/** The store that the flags name, which need not exist yet. */
export function storeOf({ dir }: StoreFlags): Store {
  // A script's unset variable gives an empty flag, which would stand for the working directory.
  if (dir === '') throw badInput('--dir is empty')
  return new Store(dir)
}

/** Whether anything has been written or pulled into the store's directory. */
export function storeExists(store: Store): boolean {
  return store.logIds().length > 0
}

/** Returns the ids of the store's logs, and throws if there is no store. */
export function requireLogs(store: Store): string[] {
  const logIds = store.logIds()
  if (logIds.length === 0) throw notFound(`there is no store in ${store.dir}`)
  return logIds
}

/** The key that the flags or the environment name, else the store's own, if it has one. */
export function signerOf(store: Store, { keyFile }: StoreFlags): Signer | undefined {
  return store.findSigner(keySourceOf({ keyFile }, process.env))
}

function warnIfCopy(store: Store): void {
  if (toldCopies.has(store) || !store.isCopy()) return
  toldCopies.add(store)
  say(
    `${store.dir} is a copy of a store. A change here does not reach the original, and the logs ` +
      "that record it will no longer agree with the original's.",
  )
}

/** As `signerOf`, for a command that changes the store. It warns if the store is a copy. */
export function requireSigner(store: Store, flags: StoreFlags): Signer {
  const signer = signerOf(store, flags)
  if (signer === undefined) {
    throw badInput(
      `this needs the signing key, and ${store.dir} has none; ` +
        'give --key-file, or set TRACEHOUND_KEY or TRACEHOUND_KEY_FILE',
    )
  }
  warnIfCopy(store)
  return signer
}
