// The list of the keys that may register a log in the archive. While it is empty, every key may.

import type { Archive } from './connection.js'
import { requireEraser } from './custody.js'
import { isMigrated, requireMigrated } from './migrations.js'

const FEATURE = 'the list of keys'

/** A key on the list. */
export interface AllowedKey {
  /** The verifier key. */
  key: string
  /** The database role that added it. */
  actor: string
  addedAt: Date
}

/** Oldest first. */
export function allowedKeys(archive: Archive): Promise<AllowedKey[]> {
  requireMigrated(archive, FEATURE)
  return archive.query(
    'SELECT key, actor, added_at AS "addedAt" FROM tracehound.allowed_keys ORDER BY added_at, key',
  )
}

/** Returns whether that changed the list. Logs that are registered already are not affected. */
export async function changeAllowedKeys(
  archive: Archive,
  change: 'add' | 'remove',
  key: string,
): Promise<boolean> {
  requireMigrated(archive, FEATURE)
  await requireEraser(archive, 'changes to the list of keys')
  const name = change === 'add' ? 'allow_key' : 'disallow_key'
  const [row] = await archive.query<{ changed: boolean }>(
    `SELECT tracehound.${name}($1) AS changed`,
    [key],
  )
  return row?.changed === true
}

/** False if the archive has logs, and none of these keys has signed one or is on the list. */
export async function knowsAnyKey(archive: Archive, keys: readonly string[]): Promise<boolean> {
  const signed = await archive.query<{ key: string }>(
    'SELECT DISTINCT unnest(ARRAY[first_key, key]) AS key FROM tracehound.logs WHERE size > 0',
  )
  const listed = isMigrated(archive) ? await allowedKeys(archive) : []
  return signed.length === 0 || [...signed, ...listed].some(({ key }) => keys.includes(key))
}
