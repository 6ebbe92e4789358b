// Reads and changes the holds in the archive. A change needs the eraser's role.

import { normalizeRuns, type Runs, subtractRuns } from '@tracehound/core/format'
import type { FileRanges } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { isMigrated } from './migrations.js'

/** Revision 1 knows only the archive's own hold with the empty id. */
function holdsTable(archive: Archive): string {
  if (isMigrated(archive)) return 'tracehound.all_holds'
  return `(SELECT log, file, '' AS hold, ranges, '{}'::bigint[] AS chosen, false AS in_chain
    FROM tracehound.holds WHERE ranges <> '{}') AS all_holds`
}

/** The archive's own holds on a log. Those that the log's host placed are in its chain. */
export function holdsIn(archive: Archive, log: string): Promise<FileRanges[]> {
  return archive.query(
    `SELECT file, ranges FROM ${holdsTable(archive)} WHERE log = $1 AND NOT in_chain`,
    [log],
  )
}

/** All that the database refuses to remove from a vault file, whoever placed the hold. */
export async function heldRangesIn(archive: Archive, log: string, file: number): Promise<Runs> {
  const rows = await archive.query<{ ranges: Runs }>(
    `SELECT ranges FROM ${holdsTable(archive)} WHERE log = $1 AND file = $2`,
    [log, file],
  )
  return normalizeRuns(rows.flatMap(({ ranges }) => ranges))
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
