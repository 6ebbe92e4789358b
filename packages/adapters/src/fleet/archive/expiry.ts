// The archive's retention: finds what is too old in a log, and removes it. That needs the eraser's
// role, and a `purge` entry that records it must be in the archive first.

import { RangesByFile } from '@tracehound/core/format'
import type { FileRanges, LogRanges, StoredLog } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { blankInFile } from './custody.js'
import type { ExpiryInput } from './expiry-plan.js'

async function rangesByFile(archive: Archive, query: string, log: string): Promise<RangesByFile> {
  return new RangesByFile(await archive.query<FileRanges>(query, [log]))
}

/** What a plan needs to know of `log`, which is a checked copy of an archived log. */
export async function expiryInputOf(
  archive: Archive,
  log: StoredLog,
  before: number,
): Promise<ExpiryInput> {
  const held = await rangesByFile(
    archive,
    'SELECT file, ranges FROM tracehound.all_holds WHERE log = $1',
    log.id,
  )
  const blanked = await rangesByFile(
    archive,
    'SELECT file, blanked AS ranges FROM tracehound.erasures WHERE log = $1',
    log.id,
  )
  const empty = await archive.query<{ idx: number }>(
    'SELECT idx FROM tracehound.entries WHERE log = $1 AND came_empty AND file IS NOT NULL',
    [log.id],
  )
  const cameEmpty = new Set(empty.map(({ idx }) => idx))
  return { log: log.id, entries: () => log.entries(), before, held, blanked, cameEmpty }
}

/** Each file has a transaction of its own, so that no shipper waits for long. */
export async function expireInArchive(
  archive: Archive,
  targets: readonly LogRanges[],
): Promise<void> {
  for (const target of targets) {
    await archive.query('BEGIN')
    // A block that stays in part gets new search terms, which only this side can work out.
    await blankInFile(archive, target, { skipsWholeBlocks: true })
    const { log, file, ranges } = target
    await archive.query('SELECT tracehound.expire($1, $2, $3)', [log, file, ranges])
    await archive.query('COMMIT')
  }
}
