// A connection to the archive, and its migrations. No message from here holds a password.

import { messageOf, systemCode, TracehoundError } from '@tracehound/core/adapter'
import type { Client } from 'pg'
import { SCHEMA_1 } from './schema-1.js'

const MIGRATIONS: readonly string[] = [SCHEMA_1]
const CONNECT_TIMEOUT_MS = 10_000
const QUERY_TIMEOUT_MS = 120_000
const INT8 = 20

export function checkArchiveUrl(name: string, url: unknown): string {
  if (typeof url === 'string' && /^postgres(ql)?:\/\//.test(url)) return url
  throw new TracehoundError('invalid_option', `${name} must be a URL that begins postgres://`)
}

export class Archive {
  private readonly client: Client

  private constructor(client: Client) {
    this.client = client
  }

  /** In the `background` the connection does not keep the process alive. */
  static async connect(url: string, background = false): Promise<Archive> {
    const { default: pg } = await import('pg').catch((cause: unknown) => {
      throw new TracehoundError(
        'invalid_option',
        'the archive needs the package pg: npm install pg',
        { cause },
      )
    })
    let client: Client
    try {
      const types = {
        getTypeParser: (oid: number) => (oid === INT8 ? Number : pg.types.getTypeParser(oid)),
      }
      client = new pg.Client({
        connectionString: url,
        types,
        keepAlive: true,
        application_name: 'tracehound',
        connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      })
    } catch {
      throw new TracehoundError('invalid_option', "the archive's URL is malformed")
    }
    // A lost connection also fails the next query, which is where it is handled.
    client.on('error', () => {})
    try {
      await client.connect()
    } catch (error) {
      throw new TracehoundError(
        'store_failed',
        `the archive cannot be reached: ${messageOf(error) || systemCode(error)}`,
      )
    }
    if (background) (client as unknown as { unref(): void }).unref()
    return new Archive(client)
  }

  async query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    const timer = setTimeout(() => this.close(), QUERY_TIMEOUT_MS).unref()
    try {
      return (await this.client.query(text, values)).rows
    } catch (error) {
      throw new TracehoundError(
        'store_failed',
        `the archive refused or failed: ${messageOf(error)}`,
      )
    } finally {
      clearTimeout(timer)
    }
  }

  close(): void {
    this.client.end().catch(() => {})
  }

  /** Without `create`, a database without this version of the schema is `not_found`. */
  async migrate(create: boolean): Promise<void> {
    if ((await this.version()) < MIGRATIONS.length) {
      if (!create)
        throw new TracehoundError(
          'not_found',
          'the database holds no archive of this version; "tracehound migrate" makes one',
        )
      // The lock lets hosts that start together migrate once.
      await this.query('SELECT pg_advisory_lock(7420, 0)')
      await this.query(
        'BEGIN; CREATE SCHEMA IF NOT EXISTS tracehound; CREATE TABLE IF NOT EXISTS tracehound.migrations (version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())',
      )
      for (let version = await this.version(); version < MIGRATIONS.length; version++)
        await this.query(
          `${MIGRATIONS[version]}; INSERT INTO tracehound.migrations VALUES (${version + 1})`,
        )
      await this.query('COMMIT; SELECT pg_advisory_unlock(7420, 0)')
    }
  }

  private async version(): Promise<number> {
    if (
      (
        await this.query(
          "SELECT FROM pg_tables WHERE schemaname = 'tracehound' AND tablename = 'migrations'",
        )
      ).length === 0
    )
      return 0
    const [{ version } = { version: 0 }] = await this.query<{ version: number }>(
      'SELECT coalesce(max(version), 0) AS version FROM tracehound.migrations',
    )
    if (version > MIGRATIONS.length)
      throw new TracehoundError(
        'invalid_input',
        `the archive is of version ${version}; a later release made it`,
      )
    return version
  }
}

export async function withArchive<T>(
  url: string,
  create: boolean,
  use: (archive: Archive) => Promise<T>,
): Promise<T> {
  const archive = await Archive.connect(url)
  try {
    await archive.migrate(create)
    return await use(archive)
  } finally {
    archive.close()
  }
}

/** Returns the schema's version. */
export function upgradeArchive(url: string): Promise<number> {
  return withArchive(url, true, async () => MIGRATIONS.length)
}
