// Decides what a `purge` entry in the archive may remove.
//
// Every host can sign a purge, often with the key of the whole fleet, so a signature gives no
// authority. A purge counts in a log of the same role, and in another's as far as an eraser has
// permitted it. It does not count against the archive's holds, nor against those of another role's
// host, unless the bytes were gone before the hold came.

import {
  type EntryOf,
  intersectRuns,
  normalizeRuns,
  type Runs,
  subtractRuns,
} from '@tracehound/core/format'
import { isRetentionReason, type LogRanges, type PurgeRuling } from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { heldRangesIn } from './holds.js'
import { isMigrated } from './migrations.js'

const OWNERS = `SELECT source.owner = target.owner AS "isSameRole", EXISTS (
    SELECT FROM pg_roles
    WHERE rolname = source.owner AND has_table_privilege(oid, 'tracehound.holds', 'INSERT')
  ) AS "isEraser"
  FROM tracehound.logs AS source, tracehound.logs AS target
  WHERE source.id = $1 AND target.id = $2`

/** Of the runs `$3` in a vault file, the parts in blocks that have more than zeros there. */
const STORED_PARTS = `SELECT first AS start, last - first AS length
  FROM tracehound.entries, generate_series(1, cardinality($3::bigint[]), 2) AS pair,
    greatest(($3::bigint[])[pair], file_offset) AS first,
    least(($3::bigint[])[pair] + ($3::bigint[])[pair + 1], file_offset + length(block)) AS last
  WHERE log = $1 AND file = $2 AND block IS NOT NULL AND CASE WHEN first < last THEN 0 < length(
    btrim(
      substring(block FROM (first - file_offset + 1)::integer FOR (last - first)::integer),
      decode('00', 'hex')
    )
  ) END`

async function storedParts(archive: Archive, { log, file, ranges }: LogRanges): Promise<Runs> {
  const values = [log, file, ranges]
  const rows = await archive.query<{ start: number; length: number }>(STORED_PARTS, values)
  return normalizeRuns(rows.flatMap(({ start, length }) => [start, length]))
}

/** What erasers have permitted a purge to remove from a vault file, and what they have removed. */
interface Erasures {
  permitted: Runs
  blanked: Runs
}

/**
 * Revision 1 keeps no such record. There a host cannot blank a byte, so what is blank was meant.
 */
async function erasuresOf(
  archive: Archive,
  target: LogRanges,
  isByEraser: boolean,
): Promise<Erasures> {
  if (!isMigrated(archive)) {
    const blanked = subtractRuns(target.ranges, await storedParts(archive, target))
    return { permitted: isByEraser ? target.ranges : blanked, blanked }
  }
  const [erasures] = await archive.query<Erasures>(
    'SELECT permitted, blanked FROM tracehound.erasures WHERE log = $1 AND file = $2',
    [target.log, target.file],
  )
  return erasures ?? { permitted: [], blanked: [] }
}

/** `purge` is an entry of the log `source`. */
export async function ruleOnPurge(
  archive: Archive,
  { source, purge }: { source: string; purge: EntryOf<'purge'> },
  target: LogRanges,
): Promise<PurgeRuling> {
  const { log, file, ranges } = target
  const [owners] = await archive.query<{ isSameRole: boolean; isEraser: boolean }>(OWNERS, [
    source,
    log,
  ])
  // Nobody can tell whose log it is, and a store that pulls this one may have it.
  if (owners === undefined) return { spared: ranges, isForbidden: false }

  const { permitted, blanked } = await erasuresOf(archive, target, owners.isEraser)
  const unpermitted = subtractRuns(ranges, permitted)
  // A host may lift the holds of its own log with a purge, if that log can record no release.
  const holds = await heldRangesIn(archive, target, { withHosts: !owners.isSameRole })
  const held = intersectRuns(subtractRuns(ranges, blanked), holds)
  if (!owners.isSameRole) {
    return { spared: normalizeRuns([...held, ...unpermitted]), isForbidden: unpermitted.length > 0 }
  }

  // A host's retention is not the archive's. It excuses only what never arrived.
  const kept = isRetentionReason(purge.reason)
    ? await storedParts(archive, { log, file, ranges: unpermitted })
    : []
  return { spared: normalizeRuns([...held, ...kept]), isForbidden: false }
}
