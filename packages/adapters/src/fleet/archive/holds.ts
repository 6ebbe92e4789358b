// Reads and changes the holds in the archive. A change needs the eraser's role.

import { type Note, normalizeRuns, type Runs, subtractRuns } from '@tracehound/core/format'
import type { FileRanges, HoldEvent } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { isMigrated } from './migrations.js'

/** What one hold covers in one vault file of an archived log. */
export interface ArchivedHold extends FileRanges {
  log: string
  id: string
  /** The contexts that the hold's selector itself matched. */
  chosen: Runs
  /** Whether the log's host placed it in its chain. Otherwise it is the archive's own. */
  inChain: boolean
}

/** Ranges to add to one of the archive's own holds, or to take from it. `hold` is its id. */
export interface ArchivedHoldChange extends Omit<ArchivedHold, 'id' | 'inChain'> {
  hold: string
}

/** One command that placed one of the archive's own holds, or added to it. */
export interface HoldPlacing {
  id: string
  time: number
  /** The database role that ran it. */
  actor: string
  case: string | null
  reason: string | null
}

/**
 * The placings since each hold last ended in each file. One command's changes have the same time.
 */
const PLACINGS = `SELECT DISTINCT placed.hold AS id, changed_at, actor,
    note ->> 'case' AS case, note ->> 'reason' AS reason
  FROM tracehound.hold_changes AS placed JOIN tracehound.all_holds USING (log, file, hold)
  WHERE action = 'hold' AND NOT in_chain AND placed.id > (
    SELECT coalesce(max(id), 0) FROM tracehound.hold_changes AS ended
    WHERE (ended.log, ended.file, ended.hold) = (placed.log, placed.file, placed.hold)
      AND ended.ends_hold
  )
  ORDER BY changed_at`
const PLACINGS_OF_REVISION_1 = `SELECT DISTINCT '' AS id, changed_at, actor, NULL AS case,
    NULL AS reason
  FROM tracehound.holds WHERE ranges <> '{}' ORDER BY changed_at`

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

/** Every hold that the database enforces. */
export function archivedHolds(archive: Archive): Promise<ArchivedHold[]> {
  return archive.query(
    `SELECT log, file, hold AS id, ranges, chosen, in_chain AS "inChain"
     FROM ${holdsTable(archive)} ORDER BY log, file, hold`,
  )
}

/**
 * What is held in a vault file: by the archive, and also by the log's host if `withHosts` is set.
 */
export async function heldRangesIn(
  archive: Archive,
  { log, file }: { log: string; file: number },
  { withHosts }: { withHosts: boolean },
): Promise<Runs> {
  const rows = await archive.query<{ ranges: Runs }>(
    `SELECT ranges FROM ${holdsTable(archive)}
     WHERE log = $1 AND file = $2 AND ($3 OR NOT in_chain)`,
    [log, file, withHosts],
  )
  return normalizeRuns(rows.flatMap(({ ranges }) => ranges))
}

/** Oldest first. */
export async function holdPlacings(archive: Archive): Promise<HoldPlacing[]> {
  const rows = await archive.query<Omit<HoldPlacing, 'time'> & { changed_at: Date }>(
    isMigrated(archive) ? PLACINGS : PLACINGS_OF_REVISION_1,
  )
  return rows.map(({ changed_at, ...placing }) => ({ ...placing, time: changed_at.getTime() }))
}

/** One past change of one of the archive's own holds. */
export type ArchivedHoldEvent = HoldEvent & { log: string }

/** Oldest first. Revision 1 keeps no history. */
export async function holdHistory(archive: Archive): Promise<ArchivedHoldEvent[]> {
  if (!isMigrated(archive)) return []
  return archive.query(
    `SELECT action, hold AS id, log, file, ranges, chosen,
       (extract(epoch FROM changed_at) * 1000)::bigint AS time
     FROM tracehound.hold_changes AS changes ORDER BY changes.id`,
  )
}

/** Revision 1 has a single hold, which takes the changes of all. */
async function changeHoldOfRevision1(
  archive: Archive,
  action: 'hold' | 'release',
  { log, file, ranges }: ArchivedHoldChange,
): Promise<void> {
  await archive.query('LOCK tracehound.holds IN EXCLUSIVE MODE')
  const held = await heldRangesIn(archive, { log, file }, { withHosts: false })
  const changed =
    action === 'hold' ? normalizeRuns([...held, ...ranges]) : subtractRuns(held, ranges)
  await archive.query(
    `INSERT INTO tracehound.holds VALUES ($1, $2, $3)
     ON CONFLICT (log, file) DO UPDATE SET ranges = $3, actor = DEFAULT, changed_at = DEFAULT`,
    [log, file, changed],
  )
}

/**
 * Changes the archive's own holds in one transaction. The database keeps `note` with each change.
 */
export async function changeHolds(
  archive: Archive,
  { action, note }: { action: 'hold' | 'release'; note: Note },
  changes: readonly ArchivedHoldChange[],
): Promise<void> {
  const why = JSON.stringify({ user: note.actor, case: note.case, reason: note.reason })
  await archive.query('BEGIN')
  for (const change of changes) {
    if (!isMigrated(archive)) {
      await changeHoldOfRevision1(archive, action, change)
      continue
    }
    const { hold, log, file, ranges, chosen } = change
    const values = [action, hold, why, log, file, ranges, chosen]
    await archive.query('SELECT tracehound.change_hold($1, $2, $3, $4, $5, $6, $7)', values)
  }
  await archive.query('COMMIT')
}
