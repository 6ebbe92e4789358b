// Opens the store for a command that reads it, and reports the logs that fail their check.

import { TracehoundError } from '@tracehound/core/adapter'
import type { FoundTrace, Store, StoreReader } from '@tracehound/core/store'
import { EXIT } from '../exit.js'
import type { FilterFlags, IdentityFlags } from '../flag-groups.js'
import { placeText } from '../output/failure.js'
import { say } from '../output/streams.js'
import { identitiesOf } from './flag-files.js'

/** What to tell a user who needs a record that their identities do not open. */
export const ENCRYPTED_HINT = 'the vault is encrypted; give --identity FILE'

type ReadFlags = IdentityFlags & Pick<FilterFlags, 'traceId' | 'similar'>

/** Whether a trace is still stored, and none of the given identities opens it. */
export function needsIdentity({ state, context }: FoundTrace): boolean {
  return state === 'stored' && context === undefined
}

/**
 * Keeps the store open while `use` runs, and returns the exit code. A log that fails its check is
 * reported and left out, and the code is then `EXIT.integrity`, whatever the other logs gave.
 */
export async function withReader(
  store: Store,
  flags: ReadFlags,
  use: (reader: StoreReader) => Promise<void>,
): Promise<number> {
  const reader = await store.read({
    identities: identitiesOf(flags),
    traceId: flags.traceId ?? flags.similar,
  })
  const isDamaged = reader.damaged.length > 0
  for (const { place, message } of reader.damaged) {
    say(`tracehound: ${placeText(place, message)}; that log is left out`)
  }

  try {
    await use(reader)
  } catch (error) {
    // What was not found may lie in a damaged log, so "nothing there" would mislead.
    const isNotFound = error instanceof TracehoundError && error.code === 'not_found'
    if (!(isDamaged && isNotFound)) throw error
  } finally {
    reader.close()
  }
  return isDamaged ? EXIT.integrity : EXIT.fine
}
