// Fetches logs from the archive, a page at a time, for a store to rebuild.

import { IntegrityError, LOG_ID } from '@tracehound/core/format'
import type {
  ArchivedLink,
  LogCopy,
  RestoreFindings,
  RestoreOptions,
  Store,
} from '@tracehound/core/store'
import type { Archive } from './connection.js'
import { holdsIn } from './holds.js'
import { isMigrated } from './migrations.js'
import { ruleOnPurge } from './purge-ruling.js'

const PAGE_BYTES = 8 * 1024 * 1024
const MAX_PAGE_ROWS = 2000

/** A log as of the latest checkpoint that the archive accepted. */
export interface ArchivedLog {
  id: string
  checkpoint: string
  size: number
  /** The id that the log has on its host, which differs if it was shipped again after a restore. */
  original: string
}

interface LinkRow {
  idx: number
  type: string
  level: number
  bytes: Buffer
  block: Buffer | null
  cameEmpty: boolean
}

/**
 * `only` narrows the logs. Those that record an erasure in other logs are always included, and so
 * are other versions of the same log, because either may explain what a log lacks.
 */
export async function archivedLogs(
  archive: Archive,
  only?: readonly string[],
): Promise<ArchivedLog[]> {
  const original = isMigrated(archive) ? 'coalesce(original, id)' : 'id'
  const logs = await archive.query<ArchivedLog>(
    `SELECT id, checkpoint, size, ${original} AS original FROM tracehound.logs
     WHERE size > 0 AND (
       $1::text[] IS NULL
       OR ${original} IN (SELECT ${original} FROM tracehound.logs WHERE id = ANY($1))
       OR id IN (SELECT log FROM tracehound.entries WHERE type = 'purge')
     )
     ORDER BY id`,
    [only],
  )
  // An id becomes the name of a directory, so one of any other form is not taken.
  return logs.filter(({ id }) => LOG_ID.test(id))
}

/** A page ends with the row that takes it past PAGE_BYTES, so it always has at least one. */
function pageQuery(archive: Archive, withBlocks: boolean): string {
  const block = withBlocks ? 'block' : 'NULL::bytea'
  const cameEmpty = isMigrated(archive) ? 'came_empty' : 'true'
  return `SELECT idx, type, level, bytes, ${block} AS block, ${cameEmpty} AS "cameEmpty" FROM (
      SELECT *, sum(length(bytes) + coalesce(length(${block}), 0))
        OVER (ORDER BY idx ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before
      FROM tracehound.entries WHERE log = $1 AND idx >= $2 AND idx < $3
      ORDER BY idx LIMIT ${MAX_PAGE_ROWS}
    ) AS page
    WHERE coalesce(before, 0) < ${PAGE_BYTES} ORDER BY idx`
}

async function* fetchLinks(
  archive: Archive,
  { id, size }: ArchivedLog,
  { from, withBlocks }: { from: number; withBlocks: boolean },
): AsyncGenerator<ArchivedLink> {
  const query = pageQuery(archive, withBlocks)
  const missing = (entry: number): Error =>
    new IntegrityError('the archive lacks the entry', { log: id, entry })

  let next = from
  while (next < size) {
    const rows = await archive.query<LinkRow>(query, [id, next, size])
    if (rows.length === 0) throw missing(next)
    for (const { idx, type, level, bytes, block, cameEmpty } of rows) {
      if (idx !== next) throw missing(next)
      next += 2 ** level
      const isPruned = type === 'pruned'
      yield { index: idx, isPruned, level, bytes, block: block ?? undefined, cameEmpty }
    }
  }
}

function copyOf(archive: Archive, log: ArchivedLog): LogCopy {
  return {
    id: log.id,
    checkpoint: log.checkpoint,
    original: log.original,
    holds: () => holdsIn(archive, log.id),
    ruleOn: (purge, target) => ruleOnPurge(archive, { source: log.id, purge }, target),
    links: ({ withBlocks }) => fetchLinks(archive, log, { from: 0, withBlocks }),
    async *linksFromLastSegment() {
      const [last] = await archive.query<{ idx: number | null }>(
        `SELECT max(idx) AS idx FROM tracehound.entries
         WHERE type = 'segment' AND log = $1 AND idx < $2`,
        [log.id, log.size],
      )
      yield* fetchLinks(archive, log, { from: last?.idx ?? 0, withBlocks: false })
    },
  }
}

/** Rebuilds logs in a store. See `Store.restoreLogs`. */
export function pullLogs(
  archive: Archive,
  store: Store,
  logs: readonly ArchivedLog[],
  options: RestoreOptions = {},
): Promise<RestoreFindings> {
  const copies = logs.map((log) => copyOf(archive, log))
  return store.restoreLogs(copies, options)
}
