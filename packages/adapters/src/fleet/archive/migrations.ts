// Creates and upgrades the archive's schema, and opens an archive whose schema is up to date.

import { TracehoundError } from '@tracehound/core/adapter'
import { Archive } from './connection.js'
import { SCHEMA_1 } from './schema-1.js'

/** A migration's version is its position here, plus one. A released one never changes. */
const MIGRATIONS: readonly string[] = [SCHEMA_1]
/** The two keys of the advisory lock that lets hosts which start together migrate only once. */
const MIGRATION_LOCK = '7420, 0'

/** 0 for a database with no archive. */
async function schemaVersion(archive: Archive): Promise<number> {
  const tables = await archive.query(
    "SELECT FROM pg_tables WHERE schemaname = 'tracehound' AND tablename = 'migrations'",
  )
  if (tables.length === 0) return 0

  const [row] = await archive.query<{ version: number }>(
    'SELECT coalesce(max(version), 0) AS version FROM tracehound.migrations',
  )
  const version = row?.version ?? 0
  if (version > MIGRATIONS.length) {
    const message = `the archive is of version ${version}; a later release made it`
    throw new TracehoundError('invalid_input', message)
  }
  return version
}

/** Applies the migrations that the database lacks, in one transaction. */
export async function migrate(archive: Archive): Promise<void> {
  if ((await schemaVersion(archive)) === MIGRATIONS.length) return

  await archive.query(`SELECT pg_advisory_lock(${MIGRATION_LOCK})`)
  await archive.query(`BEGIN;
    CREATE SCHEMA IF NOT EXISTS tracehound;
    CREATE TABLE IF NOT EXISTS tracehound.migrations (
      version integer PRIMARY KEY,
      applied_at timestamptz NOT NULL DEFAULT now()
    )`)
  // Another host may have migrated while this one waited for the lock.
  for (let version = await schemaVersion(archive); version < MIGRATIONS.length; version++) {
    await archive.query(
      `${MIGRATIONS[version]}; INSERT INTO tracehound.migrations VALUES (${version + 1})`,
    )
  }
  await archive.query(`COMMIT; SELECT pg_advisory_unlock(${MIGRATION_LOCK})`)
}

/** Creates or upgrades the schema, and returns its version. */
export async function upgradeArchive(url: string): Promise<number> {
  const archive = await Archive.connect(url)
  try {
    await migrate(archive)
    return MIGRATIONS.length
  } finally {
    archive.close()
  }
}

/** Connects for as long as `use` runs. Throws `not_found` if the schema is missing or older. */
export async function withArchive<T>(
  url: string,
  use: (archive: Archive) => Promise<T>,
): Promise<T> {
  const archive = await Archive.connect(url)
  try {
    if ((await schemaVersion(archive)) < MIGRATIONS.length) {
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
