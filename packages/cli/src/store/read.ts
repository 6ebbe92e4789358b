// Opens the store for a command that reads it, and reports what is damaged.

import { TracehoundError } from '@tracehound/core/adapter'
import type { FoundTrace, ReadOptions, Store, StoreReader } from '@tracehound/core/store'
import { EXIT } from '../exit.js'
import type { FilterFlags, IdentityFlags } from '../flag-groups.js'
import { placeText } from '../output/failure.js'
import { say } from '../output/streams.js'
import { identitiesOf } from './flag-files.js'

/** What to tell a user who needs a record that their identities do not open. */
export const ENCRYPTED_HINT = 'the vault is encrypted; give --identity FILE'

type ReadFlags = IdentityFlags & Pick<FilterFlags, 'similar'> & { traceId?: string | string[] }

/** Whether a trace is still stored, and none of the given identities opens it. */
export function needsIdentity({ state, context }: FoundTrace): boolean {
  return state === 'stored' && context === undefined
}

/** The lines about damage that have been said. A command may read its store more than once. */
const saidByStore = new WeakMap<Store, Set<string>>()

/** Says what is damaged, as far as that is known by now and has not been said. */
function sayDamage(store: Store, { damaged, logs }: StoreReader): void {
  const said = saidByStore.get(store) ?? new Set()
  saidByStore.set(store, said)
  for (const { place, message } of damaged) {
    const isLeftOut = !logs.some(({ id }) => id === place.log)
    const line = placeText(place, isLeftOut ? `${message}; that log is left out` : message)
    if (!said.has(line)) say(`tracehound: ${line}`)
    said.add(line)
  }
}

/**
 * Keeps the store open while `use` runs, and returns the exit code. What is damaged is reported and
 * left out, and the code is then `EXIT.integrity`, whatever the rest gave.
 */
export async function withReader(
  store: Store,
  flags: ReadFlags,
  use: (reader: StoreReader) => Promise<void>,
  options: ReadOptions = {},
): Promise<number> {
  const reader = await store.read({
    identities: identitiesOf(flags),
    traceId: typeof flags.traceId === 'string' ? flags.traceId : flags.similar,
    ...options,
  })
  // Damage to a chain is said first, so that it is seen before a question or a long listing.
  sayDamage(store, reader)

  try {
    await use(reader)
  } catch (error) {
    // What was not found may lie in a damaged part, so "nothing there" would mislead.
    const isNotFound = error instanceof TracehoundError && error.code === 'not_found'
    if (!isNotFound || reader.damaged.length === 0) throw error
    say('tracehound: what you asked for cannot be read, and may be in a damaged part of the store')
  } finally {
    sayDamage(store, reader)
    reader.close()
  }
  return reader.damaged.length > 0 ? EXIT.integrity : EXIT.fine
}
