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
import { ENCRYPTED, indexOf, term } from './terms.js'

export interface ArchiveAlert {
  log: string
  cause: string
  actor: string
  times: number
  lastAt: Date
}

export const archiveAlerts = (archive: Archive): Promise<ArchiveAlert[]> =>
  archive.query(
    'SELECT log, cause, actor, times, last_at AS "lastAt" FROM tracehound.alerts ORDER BY last_at',
  )

export async function requireEraser(archive: Archive): Promise<void> {
  const [row] = await archive.query<{ allowed: boolean }>(
    "SELECT has_table_privilege('tracehound.holds', 'INSERT') AS allowed",
  )
  if (!row?.allowed)
    throw new TracehoundError(
      'invalid_input',
      'erasure and holds in the archive need a member of the role tracehound_eraser',
    )
}

/** The logs that may hold records of the selection. */
export async function logsWith(archive: Archive, selector: Selector): Promise<string[]> {
  const terms =
    'traceId' in selector
      ? [term.traceId(selector.traceId)]
      : 'ip' in selector
        ? [term.ip(selector.ip), ENCRYPTED]
        : [ENCRYPTED]
  const rows = await archive.query<{ log: string }>(
    "SELECT DISTINCT log FROM tracehound.entries WHERE terms && $1::bigint[] OR ($2::bigint IS NOT NULL AND (first_time < $2 OR type = 'gap'))",
    [terms, 'before' in selector ? selector.before : null],
  )
  return rows.map(({ log }) => log)
}

export async function holdsIn(archive: Archive, log: string): Promise<FileRanges[]> {
  const rows = await archive.query<{ file: number; ranges: string[] }>(
    'SELECT file, ranges FROM tracehound.holds WHERE log = $1',
    [log],
  )
  return rows.map(({ file, ranges }) => ({ file, ranges: ranges.map(Number) }))
}

export async function changeHolds(
  archive: Archive,
  log: string,
  files: readonly FileRanges[],
  action: 'hold' | 'release',
): Promise<void> {
  await archive.query('BEGIN; LOCK tracehound.holds IN EXCLUSIVE MODE')
  const holds = await holdsIn(archive, log)
  for (const { file, ranges } of files) {
    const held = holds.find((each) => each.file === file)?.ranges ?? []
    const changed =
      action === 'hold' ? normalizeRuns([...held, ...ranges]) : subtractRuns(held, ranges)
    await archive.query(
      'INSERT INTO tracehound.holds VALUES ($1, $2, $3) ON CONFLICT (log, file) DO UPDATE SET ranges = $3, actor = DEFAULT, changed_at = DEFAULT',
      [log, file, changed],
    )
  }
  await archive.query('COMMIT')
}

/** Blanks the ranges and takes them out of the index. */
export async function blankInArchive(
  archive: Archive,
  log: string,
  file: number,
  ranges: Runs,
): Promise<void> {
  const blocks = await archive.query<{ idx: number; start: number; length: number }>(
    'SELECT idx, file_offset AS start, length(block) AS length FROM tracehound.entries WHERE log = $1 AND file = $2 AND block IS NOT NULL',
    [log, file],
  )
  for (const { idx, start, length } of blocks) {
    const inside = shiftRuns(
      subtractRuns([start, length], subtractRuns([start, length], ranges)),
      -start,
    )
    if (inside.length === 0) continue
    const [{ bytes, block }] = (await archive.query(
      'SELECT bytes, block FROM tracehound.entries WHERE log = $1 AND idx = $2',
      [log, idx],
    )) as [{ bytes: Buffer; block: Buffer }]
    const parts = [...eachRun(inside)].map(([from, count]) => block.subarray(from, from + count))
    if (parts.every(isBlank)) continue
    for (const part of parts) part.fill(0)
    await archive.query('SELECT tracehound.blank($1, $2, $3, $4)', [
      log,
      idx,
      inside,
      indexOf(log, decodeEntry(bytes) as BlockEntry, block).terms,
    ])
  }
}
