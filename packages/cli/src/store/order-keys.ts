// Finds the keys of a command that gives orders: the one that signs them, and the one that signs the
// log in which they are recorded.

import { IntegrityError } from '@tracehound/core/format'
import {
  isDenied,
  isOperator,
  keySourceOf,
  type OrderKeys,
  type Receipt,
  Signer,
  type Store,
} from '@tracehound/core/store'
import { badInput } from '../exit.js'
import type { OrderFlags, StoreFlags } from '../flag-groups.js'
import { readTextFile } from '../flags.js'
import { say } from '../output/streams.js'
import { requireSigner, signerOf } from './open.js'

const MAX_KEY_FILE_BYTES = 65_536

/** An operator need not be able to read the store's own key, nor all of its logs. */
function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof IntegrityError || isDenied(error)) return undefined
    throw error
  }
}

/** Tells whether a key is one of those that sign the store's logs. */
class LogKeys {
  private readonly store: Store
  private readonly keys: string[]

  constructor(store: Store) {
    this.store = store
    this.keys = store
      .ownLogIds()
      .flatMap((id) => unlessUnreadable(() => store.committed(id))?.lineage ?? [])
  }

  /** In a store with no readable log, any key does. */
  fits(signer: Signer): boolean {
    return this.keys.length === 0 || signer.lineage.some((key) => this.keys.includes(key))
  }

  /** The key from the environment or from the store's directory, if it fits. */
  findWithoutFlag(): Signer | undefined {
    const sources = [keySourceOf({}, process.env), {}]
    const signers = sources.map((source) => unlessUnreadable(() => this.store.findSigner(source)))
    return signers.find((signer) => signer !== undefined && this.fits(signer))
  }
}

function isListedOperator(store: Store, signer: Signer): boolean {
  return isOperator(signer.lineage, store.settings().operators ?? [])
}

/** As `signerOf`, but an operator's own key is not taken for the store's. */
export function logSignerOf(store: Store, flags: StoreFlags): Signer | undefined {
  const given = signerOf(store, flags)
  if (given === undefined || !isListedOperator(store, given)) return given
  const logKeys = new LogKeys(store)
  return logKeys.fits(given) ? given : logKeys.findWithoutFlag()
}

/** As `logSignerOf`, but a key that cannot be read counts as none. */
export function logSignerIfReadable(store: Store, flags: StoreFlags): Signer | undefined {
  return unlessUnreadable(() => logSignerOf(store, flags))
}

function keysWithOperatorFile(store: Store, flags: StoreFlags, path: string): OrderKeys {
  const operator = Signer.parse(readTextFile(path, MAX_KEY_FILE_BYTES), path)
  if (store.settings().operators === undefined) {
    throw badInput(
      `${store.dir} names no operators; set store.operators, or leave the operator's key out`,
    )
  }
  return { operator, signer: logSignerIfReadable(store, flags) }
}

/** Throws if there is no key, or if the store's key is at hand and another one was given. */
export function orderKeysOf(store: Store, flags: StoreFlags & OrderFlags): OrderKeys {
  const operatorFile = flags.operatorKey ?? (process.env.TRACEHOUND_OPERATOR_KEY_FILE || undefined)
  if (operatorFile !== undefined) return keysWithOperatorFile(store, flags, operatorFile)

  const given = requireSigner(store, flags)
  const logKeys = new LogKeys(store)
  if (logKeys.fits(given)) return { operator: given, signer: given }

  const signer = logKeys.findWithoutFlag()
  if (isListedOperator(store, given)) return { operator: given, signer }
  if (signer !== undefined) {
    throw badInput(
      `${given.key.text} is neither the key of the logs in ${store.dir} nor one of store.operators`,
    )
  }
  say(
    `No log in ${store.dir} is signed by ${given.key.text}. If their own key is not lost, ` +
      'give that one: what this key records will fail "verify" unless you trust it too.',
  )
  return { operator: given, signer: given }
}

/** Tells the user if a running application did not take the command's key as its own. */
export function sayIfUnsigned(receipts: readonly (Receipt | undefined)[]): void {
  if (receipts.some((receipt) => receipt?.authority && 'unsigned' in receipt.authority)) {
    say('The application signs with another key, so it has recorded this order as unsigned.')
  }
}
