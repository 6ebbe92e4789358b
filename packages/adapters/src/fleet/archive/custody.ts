// Erasure, holds and alerts in the archive. The first two need the eraser's role.

import { TracehoundError } from '@tracehound/core/adapter'
import {
  type BlockEntry,
  decodeEntry,
  eachRun,
  normalizeRuns,
  type Runs,
  shiftRuns,
  subtractRuns,
} from '@tracehound/core/format'
import { type FileRanges, isBlank, type Selector } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { ENCRYPTED, searchDataOf, termFor } from './terms.js'

/** The archive's record that it refused a log's checkpoints. */
export interface ArchiveAlert {
  log: string
  cause: string
  /** The database role that offered them. */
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
export async function requireEraser(archive: Archive): Promise<void> {
  const [row] = await archive.query<{ allowed: boolean }>(
    "SELECT has_table_privilege('tracehound.holds', 'INSERT') AS allowed",
  )
  if (row?.allowed) return
  throw new TracehoundError(
    'invalid_input',
    'erasure and holds in the archive need a member of the role tracehound_eraser',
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

/** The archive's own holds on a log. Those that the log's host placed are in its chain. */
export async function holdsIn(archive: Archive, log: string): Promise<FileRanges[]> {
  const rows = await archive.query<{ file: number; ranges: string[] }>(
    'SELECT file, ranges FROM tracehound.holds WHERE log = $1',
    [log],
  )
  return rows.map(({ file, ranges }) => ({ file, ranges: ranges.map(Number) }))
}

/** Adds ranges to the archive's own holds on a log, or takes them away. */
export async function changeHolds(
  archive: Archive,
  log: string,
  files: readonly FileRanges[],
  action: 'hold' | 'release',
): Promise<void> {
  await archive.query('BEGIN; LOCK tracehound.holds IN EXCLUSIVE MODE')
  const holds = await holdsIn(archive, log)
  for (const { file, ranges } of files) {
    const held = holds.find((hold) => hold.file === file)?.ranges ?? []
    const changed =
      action === 'hold' ? normalizeRuns([...held, ...ranges]) : subtractRuns(held, ranges)
    await archive.query(
      `INSERT INTO tracehound.holds VALUES ($1, $2, $3)
       ON CONFLICT (log, file) DO UPDATE SET ranges = $3, actor = DEFAULT, changed_at = DEFAULT`,
      [log, file, changed],
    )
  }
  await archive.query('COMMIT')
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

async function blankInFile(
  archive: Archive,
  { log, file, ranges }: FileRanges & { log: string },
): Promise<void> {
  const blocks = await archive.query<{ idx: number; start: number; length: number }>(
    `SELECT idx, file_offset AS start, length(block) AS length FROM tracehound.entries
     WHERE log = $1 AND file = $2 AND block IS NOT NULL`,
    [log, file],
  )
  for (const { idx, start, length } of blocks) {
    const spared = subtractRuns([start, length], ranges)
    const erased = subtractRuns([start, length], spared)
    if (erased.length > 0) await blankInEntry(archive, log, idx, shiftRuns(erased, -start))
  }
}

/** Blanks ranges of vault files and takes them out of the index, all in one transaction. */
export async function blankInArchive(
  archive: Archive,
  targets: readonly (FileRanges & { log: string })[],
): Promise<void> {
  await archive.query('BEGIN')
  for (const target of targets) await blankInFile(archive, target)
  await archive.query('COMMIT')
}
