// Creates and upgrades the archive's schema, and opens an archive.
//
// The schema has two numbers. Every release refuses a *version* that it does not know, so that one
// rises only for a change that would break earlier hosts. A *revision* adds to a version.

import { TracehoundError } from '@tracehound/core/adapter'
import { Archive } from './connection.js'
import { REVISION_2 } from './revision-2/index.js'
import { SCHEMA_1 } from './schema-1.js'

const VERSION = 1
/** The migration to each revision, from 1 on. A released one never changes. */
const MIGRATIONS: readonly string[] = [
  `${SCHEMA_1}; INSERT INTO tracehound.migrations VALUES (${VERSION})`,
  `${REVISION_2}; INSERT INTO tracehound.revisions VALUES (2)`,
]
/** The two keys of the advisory lock that lets hosts which start together migrate only once. */
const MIGRATION_LOCK = '7420, 0'
/** A migration reads all that the archive has, which can take far longer than any other query. */
const MIGRATION_TIMEOUT_MS = 24 * 3_600_000

/** Where the schema stands. */
export interface SchemaNumbers {
  version: number
  revision: number
}

async function highest(archive: Archive, table: string, column: string): Promise<number> {
  const tables = await archive.query(
    "SELECT FROM pg_tables WHERE schemaname = 'tracehound' AND tablename = $1",
    [table],
  )
  if (tables.length === 0) return 0

  const [row] = await archive.query<{ highest: number | null }>(
    `SELECT max(${column}) AS highest FROM tracehound.${table}`,
  )
  return row?.highest ?? 0
}

/** Sets `archive.revision`, which is 0 for a database with no archive, and returns it. */
async function readRevision(archive: Archive): Promise<number> {
  const version = await highest(archive, 'migrations', 'version')
  if (version > VERSION) {
    const message = `the archive is of version ${version}; a later release made it`
    throw new TracehoundError('invalid_input', message)
  }
  archive.revision = Math.max(version, await highest(archive, 'revisions', 'revision'))
  return archive.revision
}

/** The role that owns the archive's tables, and whether this connection may act as that role. */
async function ownerOf(archive: Archive): Promise<{ name: string; isAtHand: boolean }> {
  const [owner] = await archive.query(
    `SELECT quote_ident(tableowner) AS name, pg_has_role(tableowner, 'MEMBER') AS "isAtHand"
     FROM pg_tables WHERE schemaname = 'tracehound' AND tablename = 'logs'`,
  )
  return owner as { name: string; isAtHand: boolean }
}

/** Applies the migrations that the database lacks, in one transaction. */
async function migrate(archive: Archive): Promise<void> {
  await archive.query(`SELECT pg_advisory_lock(${MIGRATION_LOCK})`, [], MIGRATION_TIMEOUT_MS)
  await archive.query('BEGIN')
  // Another host may have migrated while this one waited for the lock.
  const revision = await readRevision(archive)
  if (revision === 0) {
    await archive.query(`CREATE SCHEMA IF NOT EXISTS tracehound;
      CREATE TABLE IF NOT EXISTS tracehound.migrations (
        version integer PRIMARY KEY,
        applied_at timestamptz NOT NULL DEFAULT now()
      )`)
  } else {
    // The functions run as their owner, so old and new objects must all have the same one.
    await archive.query(`SET LOCAL ROLE ${(await ownerOf(archive)).name}`)
  }
  for (const migration of MIGRATIONS.slice(revision)) {
    await archive.query(migration, undefined, MIGRATION_TIMEOUT_MS)
  }
  await archive.query(`COMMIT; SELECT pg_advisory_unlock(${MIGRATION_LOCK})`)
  await readRevision(archive)
}

/** Migrates if that is needed. A role that may not upgrade an archive leaves it as it is. */
export async function migrateIfAllowed(archive: Archive): Promise<void> {
  const revision = await readRevision(archive)
  if (revision >= MIGRATIONS.length) return
  if (revision === 0 || (await ownerOf(archive)).isAtHand) await migrate(archive)
}

/** Whether the archive has all the tables and functions that this release knows. */
export function isMigrated(archive: Archive): boolean {
  return archive.revision >= MIGRATIONS.length
}

/** Throws if the archive has not been migrated. `what` is the thing that needs it to be. */
export function requireMigrated(archive: Archive, what: string): void {
  if (isMigrated(archive)) return
  throw new TracehoundError(
    'invalid_input',
    `${what} needs revision ${MIGRATIONS.length} of the archive's schema; ` +
      'run "tracehound migrate" with the login that made the archive',
  )
}

/** Creates or upgrades the schema. */
export async function upgradeArchive(url: string): Promise<SchemaNumbers> {
  const archive = await Archive.connect(url)
  try {
    await migrateIfAllowed(archive)
    if (isMigrated(archive)) return { version: VERSION, revision: archive.revision }
    const { name } = await ownerOf(archive)
    const message = `only the role ${name}, which made the archive, may upgrade its schema`
    throw new TracehoundError('invalid_input', message)
  } finally {
    archive.close()
  }
}

/** Connects for as long as `use` runs. Throws `not_found` if the database has no archive. */
export async function withArchive<T>(
  url: string,
  use: (archive: Archive) => Promise<T>,
): Promise<T> {
  const archive = await Archive.connect(url)
  try {
    if ((await readRevision(archive)) === 0) {
      throw new TracehoundError(
        'not_found',
        'the database holds no archive of this version; "tracehound migrate" makes one',
      )
    }
    return await use(archive)
  } finally {
    archive.close()
  }
}
