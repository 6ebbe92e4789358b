// A PostgreSQL server for one test file, with a login for each role, and an archive for each test.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { migrateArchive } from 'tracehound/postgres'
import { afterAll, beforeAll } from 'vitest'
import { cli, open, ROOT, scratch } from './index.ts'
import { startPostgres } from './servers.mjs'

export const RELEASED_ARCHIVE: string = join(ROOT, 'test/fixtures/archive-1')
const LOGINS = { web1: 'host', web2: 'host', analyst: 'reader', officer: 'eraser' }

type Row = Record<string, unknown>
type Result = Awaited<ReturnType<typeof cli>>

export interface TestArchive {
  /** The URL for a login. Without one, it is the administrator's. */
  as(user?: string): string
  sql(text: string, values?: unknown[], user?: string): Promise<Row[]>
  ship(dir: string, user?: string): Promise<Result>
  /** Pulls into a new directory, unless one is given. */
  pull(dir?: string, ...flags: string[]): Promise<Result & { dir: string }>
  /** Runs `verify --archive`, with no store at hand unless one is given. */
  verify(dir?: string, ...flags: string[]): Promise<Result & { causes: string }>
  /** Runs a command with the eraser's login. */
  officer(dir: string, ...args: string[]): Promise<Result>
  alerts(): Promise<unknown[]>
  /** Whether any block has the text. */
  has(text: string): Promise<boolean>
  /** The whole database as it is now, as a restored dump would be. */
  copy(): Promise<TestArchive>
}

/** Call it at the top of a test file. `released` is the archive in `RELEASED_ARCHIVE`. */
export function useArchives(): Record<'fresh' | 'released', () => Promise<TestArchive>> {
  let postgres: Awaited<ReturnType<typeof startPostgres>>
  let databases = 0

  async function create(template: string): Promise<TestArchive> {
    const name = `archive${++databases}`
    await postgres.query(postgres.url(), `CREATE DATABASE ${name} TEMPLATE ${template}`)
    const as: TestArchive['as'] = (user) => postgres.url(name, user)
    const sql: TestArchive['sql'] = (text, values, user) => postgres.query(as(user), text, values)
    return {
      as,
      sql,
      ship: (dir, user = 'web1') => cli(dir, 'ship', '--to', as(user), '--json'),
      async pull(dir = scratch(), ...flags) {
        return { ...(await cli(dir, 'pull', '--from', as('analyst'), '--json', ...flags)), dir }
      },
      async verify(dir = scratch(), ...flags) {
        const result = await cli(dir, 'verify', '--archive', as('analyst'), '--json', ...flags)
        const causes = result.json?.problems.map(({ cause }) => cause).join('\n') ?? result.stderr
        return { ...result, causes }
      },
      officer: (dir, ...args) => cli(dir, ...args, '--archive', as('officer'), '--json'),
      alerts: async () =>
        (await sql('SELECT cause FROM tracehound.alerts ORDER BY 1')).map(({ cause }) => cause),
      async has(text) {
        const query = 'SELECT FROM tracehound.entries WHERE position($1 IN block) > 0'
        return (await sql(query, [Buffer.from(text)])).length > 0
      },
      copy: () => create(name),
    }
  }

  beforeAll(async () => {
    postgres = await startPostgres()
    await postgres.query(postgres.url(), 'CREATE DATABASE migrated')
    await migrateArchive(postgres.url('migrated'))
    for (const [user, role] of Object.entries(LOGINS)) {
      await postgres.query(postgres.url(), `CREATE ROLE ${user} LOGIN IN ROLE tracehound_${role}`)
    }
  })
  afterAll(() => postgres.stop())

  return {
    fresh: () => create('migrated'),
    async released() {
      const archive = await create('template0')
      await archive.sql(gunzipSync(readFileSync(join(RELEASED_ARCHIVE, 'dump.sql.gz'))).toString())
      return archive
    },
  }
}

/** A closed store with one capture for each id, whose payload is that id in capitals. */
export function storeWith(
  ids: readonly string[],
  options: Parameters<typeof open>[0] = {},
): string {
  const { th, dir, take } = open(options)
  for (const id of ids) take({ id, payload: id.toUpperCase() })
  th.shutdown()
  return dir
}

/** What `reveal` prints, or its exit code if it fails. */
export async function revealed(dir: string, traceId: string): Promise<string | number> {
  const { code, stdout } = await cli(dir, 'reveal', '--trace-id', traceId)
  return code === 0 ? stdout : code
}
