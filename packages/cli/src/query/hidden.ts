// Keeps what `history clear` has hidden from listings, in an unsigned file beside the logs.

import type { Store } from '@tracehound/core/store'

const FILE_NAME = 'hidden'
const MAX_FILE_BYTES = 1024 * 1024
/** A log's id and a number of entries. */
const LINE = /^(\w+) (\d+)$/gm

/** By log id, how many of its first entries listings pass over. */
export type Hidden = ReadonlyMap<string, number>

/** Empty if history has never been cleared. */
export function readHidden(store: Store): Hidden {
  const text = store.readSideFile(FILE_NAME, MAX_FILE_BYTES) ?? ''
  const hidden = new Map<string, number>()
  for (const [, logId = '', entries] of text.matchAll(LINE)) hidden.set(logId, Number(entries))
  return hidden
}

/** Replaces what was hidden before. */
export function writeHidden(store: Store, hidden: Hidden): void {
  const lines = [...hidden].map(([logId, entries]) => `${logId} ${entries}\n`)
  store.writeSideFile(FILE_NAME, lines.join(''))
}
