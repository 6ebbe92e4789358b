// Records a reveal or an export in a chain, before any byte leaves.

import { join } from 'node:path'
import { messageOf, systemCode } from '@tracehound/core/adapter'
import { type EntryOf, normalizeRuns, type Runs } from '@tracehound/core/format'
import {
  extendRuns,
  findOrMakeSigner,
  type Item,
  noteOf,
  prepareStore,
  type Receipt,
  recordInStore,
} from '@tracehound/core/store'
import type { AccessFlags, StoreFlags } from '../commands/flag-groups.js'
import { badInput } from '../exit.js'
import { say } from '../output/streams.js'
import { type StoreDirectory, signerOf, storeAt } from './open.js'

type Access = Pick<
  EntryOf<'reveal' | 'export'>,
  'type' | 'targets' | 'format' | 'payloads' | 'digest'
>

export function targetsOf(items: Iterable<Item>): Access['targets'] {
  const serials = new Map<string, Runs>()
  for (const { log, serial } of items) {
    if (!serials.has(log.id)) serials.set(log.id, [])
    extendRuns(serials.get(log.id) as Runs, serial, 1)
  }
  return [...serials].map(([log, runs]) => ({ log, serials: normalizeRuns(runs) }))
}

/** Returns the record if it went into the store that was read. Without that store's key, it goes into one beside it. */
export async function recordAccess(
  read: StoreDirectory,
  flags: StoreFlags & AccessFlags,
  access: Access,
): Promise<(Receipt & { log: string }) | undefined> {
  const note = noteOf(flags.reason)
  try {
    const own = flags.recordIn === undefined ? signerOf(read, flags) : undefined
    const store = own ? read : storeAt(flags.recordIn ?? join(read.dir, 'access'))
    prepareStore(store)
    const outcome = await recordInStore(
      store,
      own ?? findOrMakeSigner(store, {}),
      note,
      (index) => [{ ...access, note: index }],
    )
    if (own) return outcome
    say(`This ${access.type} is recorded in ${store.dir}, under that store's own key.`)
    return undefined
  } catch (error) {
    if (!/^E[A-Z]+$/.test(systemCode(error) ?? '')) throw error
    throw badInput(
      `the ${access.type} cannot be recorded, so nothing was given out (${messageOf(error)}); for a read-only store, add --record-in DIR`,
    )
  }
}
