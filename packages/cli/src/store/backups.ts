// Remembers where backups of the store were made, so that an erasure can name them.

import { systemCode } from '@tracehound/core/adapter'
import { isCount, isMap, isText } from '@tracehound/core/format'
import type { Store } from '@tracehound/core/store'

const FILE_NAME = 'backups'
/** Older ones are forgotten. */
const MAX_BACKUPS = 100
const MAX_FILE_BYTES = 1024 * 1024

/** One run of `tracehound backup`. */
export interface KnownBackup {
  to: string
  time: number
}

function isKnownBackup(value: unknown): value is KnownBackup {
  return isMap(value) && isText(value.to) && isCount(value.time)
}

/** Oldest first. A list that cannot be read has none, and a receipt always warns of unknown ones. */
export function knownBackups(store: Store): KnownBackup[] {
  try {
    const list: unknown = JSON.parse(store.readSideFile(FILE_NAME, MAX_FILE_BYTES) ?? '[]')
    return Array.isArray(list) ? list.filter(isKnownBackup) : []
  } catch (error) {
    if (error instanceof SyntaxError || systemCode(error) !== undefined) return []
    throw error
  }
}

/** A store that is read-only or full can still be backed up, so a failure to write is passed over. */
export function rememberBackup(store: Store, backup: KnownBackup): void {
  const others = knownBackups(store).filter(({ to }) => to !== backup.to)
  try {
    store.writeSideFile(FILE_NAME, JSON.stringify([...others, backup].slice(-MAX_BACKUPS)))
  } catch (error) {
    if (systemCode(error) === undefined) throw error
  }
}
