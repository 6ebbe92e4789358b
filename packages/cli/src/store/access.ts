// Records a reveal or an export in a chain, before any byte leaves.

import { messageOf, systemCode } from '@tracehound/core/adapter'
import { type Access, noteOf, type Receipt, Store } from '@tracehound/core/store'
import { badInput } from '../exit.js'
import type { AccessFlags, StoreFlags } from '../flag-groups.js'
import { say } from '../output/streams.js'
import { logSignerOf } from './order-keys.js'

/** A code from the operating system, such as EROFS, and not one of Node's, such as ERR_X. */
const OS_ERROR_CODE = /^E[A-Z]+$/

/** Says which entries of which log, in which store, record an access. */
export type AccessReceipt = Receipt & { log: string; store: Store }

/**
 * Records the access under the key of the store that was read, and returns the receipt. Without that
 * key, or with `--record-in`, it goes into another store under another key, and nothing is returned.
 */
export async function recordAccess(
  store: Store,
  flags: StoreFlags & AccessFlags,
  access: Access,
): Promise<AccessReceipt | undefined> {
  const note = noteOf(flags.reason)
  try {
    const signer = flags.recordIn === undefined ? logSignerOf(store, flags) : undefined
    if (signer) {
      // Even a new log in a copy would be among its checkpoints, and missing from the original.
      const keeper = store.isCopy() ? store.accessStore() : store
      const receipt = await keeper.operator(signer, note).recordAccess(access)
      if (keeper !== store) {
        say(`This store is a copy, so the ${access.type} is recorded in ${keeper.dir}.`)
      }
      return { ...receipt, store: keeper }
    }

    const other = flags.recordIn === undefined ? store.accessStore() : new Store(flags.recordIn)
    await other.operator(other.findOrMakeSigner(), note).recordAccess(access)
    say(`This ${access.type} is recorded in ${other.dir}, under that store's own key.`)
    return undefined
  } catch (error) {
    if (!OS_ERROR_CODE.test(systemCode(error) ?? '')) throw error
    throw badInput(
      `the ${access.type} cannot be recorded, so nothing was given out (${messageOf(error)}); ` +
        'for a read-only store, add --record-in DIR',
    )
  }
}
