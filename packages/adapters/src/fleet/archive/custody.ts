// Erasure and alerts in the archive. Erasure needs the eraser's role.

import { TracehoundError } from '@tracehound/core/adapter'
import {
  type BlockEntry,
  decodeEntry,
  eachRun,
  type Runs,
  shiftRuns,
  subtractRuns,
} from '@tracehound/core/format'
import { isBlank, type LogRanges, type Selector } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { isMigrated } from './migrations.js'
import { ENCRYPTED, searchDataOf, termFor } from './terms.js'

/** The archive's record that it refused a log's checkpoints, or that something else is amiss. */
export interface ArchiveAlert {
  log: string
  cause: string
  /** The database role that caused or reported it. */
  actor: string
  times: number
  lastAt: Date
}

/** Oldest first. */
export function archiveAlerts(archive: Archive): Promise<ArchiveAlert[]> {
  return archive.query(
    'SELECT log, cause, actor, times, last_at AS "lastAt" FROM tracehound.alerts ORDER BY last_at',
  )
}

/** Throws unless the connection's role may erase and hold, so that nothing is left half done. */
export async function requireEraser(archive: Archive, what = 'erasure and holds'): Promise<void> {
  const [row] = await archive.query<{ allowed: boolean }>(
    "SELECT has_table_privilege('tracehound.holds', 'INSERT') AS allowed",
  )
  if (row?.allowed) return
  throw new TracehoundError(
    'invalid_input',
    `${what} in the archive need a member of the role tracehound_eraser`,
  )
}

/** The index knows neither the addresses nor the times of encrypted entries, so they may match. */
function termsOfSelector(selector: Selector): number[] {
  if ('anyOf' in selector) return selector.anyOf.flatMap(termsOfSelector)
  if ('traceId' in selector) return [termFor.traceId(selector.traceId)]
  if ('ip' in selector) return [termFor.ip(selector.ip), ENCRYPTED]
  return [ENCRYPTED]
}

/** The ids of the logs that may have records which a selector chooses. */
export async function logsWith(archive: Archive, selector: Selector): Promise<string[]> {
  const rows = await archive.query<{ log: string }>(
    `SELECT DISTINCT log FROM tracehound.entries
     WHERE terms && $1::bigint[] OR ($2::bigint IS NOT NULL AND (first_time < $2 OR type = 'gap'))`,
    [termsOfSelector(selector), 'before' in selector ? selector.before : null],
  )
  return rows.map(({ log }) => log)
}

/** `ranges` count from the start of the entry's block. */
async function blankInEntry(
  archive: Archive,
  log: string,
  index: number,
  ranges: Runs,
): Promise<void> {
  const [row] = await archive.query(
    'SELECT bytes, block FROM tracehound.entries WHERE log = $1 AND idx = $2',
    [log, index],
  )
  const { bytes, block } = row as { bytes: Buffer; block: Buffer }
  const parts = [...eachRun(ranges)].map(([start, length]) => block.subarray(start, start + length))
  if (parts.every(isBlank)) return

  // The search terms are made again from what is left, so the erased addresses leave the index.
  for (const part of parts) part.fill(0)
  const { terms } = searchDataOf(log, decodeEntry(bytes) as BlockEntry, block)
  await archive.query('SELECT tracehound.blank($1, $2, $3, $4)', [log, index, ranges, terms])
}

/** Blanks ranges of one vault file, and takes them out of the index. */
export async function blankInFile(
  archive: Archive,
  { log, file, ranges }: LogRanges,
  { skipsWholeBlocks }: { skipsWholeBlocks: boolean },
): Promise<void> {
  const blocks = await archive.query<{ idx: number; start: number; length: number }>(
    `SELECT idx, file_offset AS start, length(block) AS length FROM tracehound.entries
     WHERE log = $1 AND file = $2 AND block IS NOT NULL`,
    [log, file],
  )
  for (const { idx, start, length } of blocks) {
    const spared = subtractRuns([start, length], ranges)
    if (skipsWholeBlocks && spared.length === 0) continue
    const erased = subtractRuns([start, length], spared)
    if (erased.length > 0) await blankInEntry(archive, log, idx, shiftRuns(erased, -start))
  }
}

/**
 * Call this before the purge is recorded, because the host's own shipper may be first to ship it.
 */
export async function permitPurge(archive: Archive, targets: readonly LogRanges[]): Promise<void> {
  if (!isMigrated(archive)) return
  for (const { log, file, ranges } of targets) {
    await archive.query('SELECT tracehound.permit_purge($1, $2, $3)', [log, file, ranges])
  }
}

/** Blanks ranges of vault files and takes them out of the index, all in one transaction. */
export async function blankInArchive(
  archive: Archive,
  targets: readonly LogRanges[],
): Promise<void> {
  await archive.query('BEGIN')
  for (const target of targets) await blankInFile(archive, target, { skipsWholeBlocks: false })
  await archive.query('COMMIT')
}
