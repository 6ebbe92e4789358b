import { generateKeyPairSync, sign } from 'node:crypto'
import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import pg from 'pg'
import { migrateArchive, shipToArchive } from 'tracehound/postgres'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import {
  BIN,
  background,
  cli,
  copyOf,
  filesUnder,
  filesWith,
  flipByte,
  keyOf,
  listed,
  open,
  saved,
  scratch,
  script,
  until,
  verified,
  watched,
} from '../support/index.ts'
import { startPostgres } from '../support/servers.mjs'

let postgres
let databases = 0

beforeAll(async () => {
  postgres = await startPostgres()
  await migrateArchive(postgres.url())
  for (const [user, role] of [
    ['web1', 'host'],
    ['web2', 'host'],
    ['analyst', 'reader'],
    ['officer', 'eraser'],
  ])
    await postgres.query(postgres.url(), `CREATE ROLE ${user} LOGIN IN ROLE tracehound_${role}`)
})
afterAll(() => postgres.stop())

async function archive(migrate = true) {
  const name = `archive${++databases}`
  await postgres.query(postgres.url(), `CREATE DATABASE ${name}`)
  const as = (user) => postgres.url(name, user)
  if (migrate)
    expect((await cli('.', 'migrate', '--to', as(), '--json')).json).toEqual({ version: 1 })
  return { as, sql: (text, values) => postgres.query(as(), text, values) }
}

const ship = (dir, url) => cli(dir, 'ship', '--to', url, '--json')

async function pulled(url) {
  const dir = scratch()
  expect(await cli(dir, 'pull', '--from', url)).toMatchObject({ code: 0 })
  return dir
}

/** A connection of the test's own, which keeps the locks that it takes until the test ends. */
async function lockingClient(url) {
  const client = new pg.Client({ connectionString: url }).on('error', () => {})
  await client.connect()
  onTestFinished(() => client.end())
  return client
}

/**
 * Until PostgreSQL is killed, batches are staged and none is sealed, so a kill cannot come too
 * late.
 */
async function holdSeals(url) {
  const client = await lockingClient(url)
  await client.query(`SELECT pg_advisory_lock(1);
    CREATE FUNCTION held() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END';
    CREATE TRIGGER held BEFORE UPDATE OF size ON tracehound.logs FOR EACH ROW EXECUTE FUNCTION held();
    ALTER DATABASE ${client.database} SET client_connection_check_interval = 50`)
}

test('ships in process, searches the fleet, and rebuilds a store on which the other commands work', async () => {
  const { as } = await archive()
  const first = open({ houndPool: {} })
  const second = open({ store: { keyFile: join(first.dir, 'key') } })
  const id = first.take({
    source: { ip: '192.0.2.7' },
    payload: 'one',
    timestamp: 1e12,
    threat: { ruleIds: ['r1'], category: 'spam', severity: 'low' },
  })
  const repeat = first.take({
    source: { ip: '192.0.2.8' },
    payload: 'one',
    threat: { category: 'spam', severity: 'low' },
  })
  second.take({ source: { ip: '::ffff:192.0.2.7' } })
  await first.th.houndPool.drain()
  for (const [{ th }, user] of [
    [first, 'web1'],
    [second, 'web2'],
  ]) {
    await shipToArchive({ agent: th.agent, url: as(user) }).flush()
    expect(th.snapshot()).toMatchObject({
      health: 'healthy',
      gauges: { archive_lag_entries: { value: 0 } },
    })
  }
  const search = (...args) =>
    listed('.', '--archive', ...args, { env: { TRACEHOUND_ARCHIVE_URL: as('analyst') } })
  const [{ held, sightingCount, ...local }] = await listed(first.dir)
  for (const filter of [
    `--trace-id ${id}`,
    `--trace-id ${repeat}`,
    '--ip 192.0.2.8',
    '--rule r1',
    '--category spam',
    '--severity low',
    '--until 2002-01-01',
    `--signature ${local.signature}`,
  ])
    expect(await search(...filter.split(' ')), filter).toEqual([local])
  expect([(await search('--ip', '192.0.2.7')).length, await search('--ip', '192.0.2.9')]).toEqual([
    2,
    [],
  ])
  const key = await keyOf(first.dir)
  await verified(first.dir, '--archive', as('analyst'), '--key', key)
  first.th.shutdown()
  const keyFile = saved(readFileSync(join(first.dir, 'key')))
  rmSync(first.dir, { recursive: true })
  const dir = await pulled(as('analyst'))
  expect((await cli(dir, 'reveal', '--trace-id', id)).stdout).toBe('"one"')
  for (const command of [['prove', '--trace-id', id], ['export']])
    expect(
      (await cli(dir, 'verify', saved((await cli(dir, ...command)).stdout), '--key', key)).code,
    ).toBe(0)
  expect(
    (await cli(dir, 'erase', '--trace-id', id, '--reason', 'asked', '--yes', '--key-file', keyFile))
      .code,
  ).toBe(0)
  await cli(dir, 'pull', '--from', as('analyst'))
  expect([filesWith(dir, '"one"'), await verified(dir, '--key', key)]).toMatchObject([
    [],
    { captured: 2, sightings: 1, pendingRemovals: 0 },
  ])
})

test('killing PostgreSQL and the shipper in mid-batch loses and doubles nothing', async () => {
  const { as, sql } = await archive(false)
  const { th, dir, take } = open()
  const load = async () => {
    for (let count = 0; count < 12_000; count++)
      take({ payload: `${th.agent.getStats().total}`.padEnd(1000) })
    await th.flush()
  }
  const staged = async () =>
    Number((await sql('SELECT max(staged - size) FROM tracehound.logs'))[0].max)
  const follow = () =>
    background(process.execPath, [
      BIN,
      'ship',
      '--follow',
      '--interval-ms',
      '50',
      '--dir',
      dir,
      '--to',
      as(),
    ])
  expect((await ship(dir, as())).code).toBe(0)
  await holdSeals(as())
  await load()
  const killed = follow()
  await until(staged)
  killed.child.kill('SIGKILL')
  await killed.done
  const abandoned = await staged()
  await load()
  const shipper = follow()
  await until(async () => (await staged()) > abandoned)
  await postgres.kill()
  await until(() => shipper.output.stderr.includes('trying again'))
  await load()
  await until(() => th.snapshot().gauges.archive_lag_entries?.value > 100)
  await postgres.start()
  await until(
    () =>
      shipper.output.stderr.includes('takes all logs again') &&
      th.snapshot().gauges.archive_lag_entries.value === 0,
  )
  th.shutdown()
  shipper.child.kill('SIGTERM')
  expect(await shipper.done).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining('planted-password'),
  })
  expect((await ship(dir, as())).json).toMatchObject({ entries: 0, refused: [] })
  const copy = await pulled(as())
  const contents = (store) => filesUnder(join(store, 'logs')).map((path) => readFileSync(path))
  expect(contents(copy).map((bytes, at) => bytes.equals(contents(dir)[at]))).toEqual(
    contents(dir).map(() => true),
  )
  expect((await verified(copy, '--key', await keyOf(dir))).captured).toBe(36_000)
})

test('a host that rolls back or rewrites its history, with its own valid key, is refused and raises an alert', async () => {
  const { as, sql } = await archive()
  const append = (dir, count) => {
    const { th, take } = open({ store: { dir } })
    for (let at = 0; at < count; at++) take({ threat: { category: `c${at}` } })
    th.shutdown()
    return dir
  }
  const honest = append(scratch(), 1)
  const forked = copyOf(honest)
  await cli(append(honest, 2), 'key', 'rotate')
  expect((await ship(honest, as('web1'))).code).toBe(0)
  const before = await sql('SELECT * FROM tracehound.entries ORDER BY idx')
  expect(await ship(forked, as('web1'))).toMatchObject({
    code: 1,
    json: { refused: [{ cause: 'not signed by the registered key' }] },
  })
  await cli(
    forked,
    'reveal',
    '--trace-id',
    (await listed(forked))[0].traceId,
    '--key-file',
    join(honest, 'key'),
  )
  expect((await ship(forked, as('web1'))).json.refused).toMatchObject([{ cause: 'rollback' }])
  const { th, take, statusWith } = watched({ store: { dir: forked, keyFile: join(honest, 'key') } })
  for (let at = 0; at < 9; at++) take({ threat: { category: `c${at}` } })
  await expect(shipToArchive({ agent: th.agent, url: as('web1') }).flush()).rejects.toThrow('fork')
  expect(await statusWith('archive_refused')).toMatchObject({
    health: 'critical',
    reasons: [{ code: 'archive_refused' }],
  })
  th.shutdown()
  expect(await sql('SELECT * FROM tracehound.entries ORDER BY idx')).toEqual(before)
  const { code, stdout } = await cli(forked, 'verify', '--archive', as('analyst'))
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/refused .* role web1.*: fork[\s\S]*the log was rewritten/),
  ])
  expect((await ship(append(honest, 1), as('web1'))).code).toBe(0)
})

test("a host's role can append to its own logs, and do nothing else", async () => {
  const { as } = await archive()
  const { th, dir, take } = open()
  take()
  th.shutdown()
  await ship(dir, as('web1'))
  const log = th.auditChain.origin.slice(-16)
  const forbidden = [
    'SELECT * FROM tracehound.entries',
    'SELECT * FROM tracehound.logs',
    'UPDATE tracehound.logs SET size = 0',
    'DELETE FROM tracehound.entries',
    'TRUNCATE tracehound.alerts',
    'CREATE TABLE tracehound.mine ()',
    `SELECT tracehound.blank('${log}', 3, '{0,1}', '{}')`,
  ]
  for (const statement of forbidden)
    await expect(postgres.query(as('web1'), statement), statement).rejects.toMatchObject({
      code: '42501',
    })
  for (const call of [
    `open_log('${log}', 'key')`,
    `unstage('${log}')`,
    `seal('${log}', '')`,
    `stage('${log}', 0, '[]', '', '')`,
  ])
    await expect(postgres.query(as('web2'), `SELECT tracehound.${call}`), call).rejects.toThrow(
      'belongs to another role',
    )
  await expect(
    postgres.query(as('web1'), `SELECT tracehound.stage('${log}', 0, '[]', '', '')`),
  ).rejects.toThrow('continues at entry')
  for (const user of ['web1', 'analyst'])
    expect(
      await cli(
        dir,
        'erase',
        '--before',
        '2999-01-01',
        '--reason',
        'r',
        '--yes',
        '--archive',
        as(user),
      ),
    ).toMatchObject({ code: 2, stderr: expect.stringContaining('tracehound_eraser') })
  expect(await listed('.', '--archive', as('analyst'))).toHaveLength(1)
})

test("the archive's Ed25519 agrees with node:crypto", async () => {
  const { sql } = await archive()
  for (let round = 0; round < 12; round++) {
    const { publicKey, privateKey } = generateKeyPairSync('ed25519')
    const message = Buffer.alloc(round * 30 + 1, round)
    const values = [
      publicKey.export({ format: 'der', type: 'spki' }).subarray(-32),
      message,
      sign(null, message, privateKey),
    ]
    const holds = async () =>
      (await sql('SELECT tracehound.ed25519_verify($1, $2, $3) AS holds', values))[0].holds
    expect(await holds()).toBe(true)
    values[round % 3][(round * 5) % values[round % 3].length] ^= 1
    expect(await holds()).toBe(false)
  }
})

test('erasure and holds reach the archive, also for a host that is gone', async () => {
  const { as, sql } = await archive()
  const [here, gone] = [open(), scratch()]
  const other = open({ store: { dir: gone, keyFile: join(here.dir, 'key') } })
  const person = (payload) => ({ source: { ip: '203.0.113.77' }, payload })
  here.take(person('PERSONAL 1'))
  const [erased, held] = [
    other.take(person('PERSONAL 2')),
    other.take(person('HELD')),
    other.take(),
  ]
  for (const { th, dir } of [here, other]) await th.flush().then(() => ship(dir, as('web1')))
  other.th.shutdown()
  const officer = (...args) => cli(here.dir, ...args, '--archive', as('officer'), '--json')
  const erase = () => officer('erase', '--ip', '203.0.113.77', '--reason', 'asked', '--yes')
  const inArchive = async (text) =>
    (
      await sql('SELECT FROM tracehound.entries WHERE position($1 IN block) > 0', [
        Buffer.from(text),
      ])
    ).length
  expect((await officer('hold', '--trace-id', held)).json).toMatchObject({ archived: 1 })
  expect((await erase()).json).toMatchObject({ captures: 1, archive: { captures: 2, held: 1 } })
  expect([await inArchive('PERSONAL'), await inArchive('HELD')]).toEqual([0, 1])
  await officer('hold', 'release', '--trace-id', held)
  await erase()
  expect([
    await inArchive('203.0.113.77'),
    await listed('.', '--archive', as('analyst'), '--ip', '203.0.113.77', '--all'),
  ]).toEqual([0, []])
  expect(await listed('.', '--archive', as('analyst'), '--trace-id', erased)).toMatchObject([
    { state: 'erased' },
  ])
  expect(
    await verified(here.dir, '--archive', as('analyst'), '--key', await keyOf(here.dir)),
  ).toMatchObject({
    captured: 4,
    pendingRemovals: 0,
  })
  await sql(
    "UPDATE tracehound.entries SET block = overlay(block PLACING 'x' FROM length(block)) WHERE type = 'capture'",
  )
  expect((await cli(here.dir, 'verify', '--archive', as('analyst'))).code).toBe(1)
})

test('the archive keeps what retention drops and prunes; retention prefers that, and reports the rest', async () => {
  const { as } = await archive()
  const { th, dir, take, statusWith } = watched({
    store: { vault: { maxBytes: 65_536 }, chain: { maxBytes: 65_536 } },
  })
  const shipping = shipToArchive({ agent: th.agent, url: as('web1'), intervalMs: 3_600_000 })
  const fill = async (rounds, severity, flush) => {
    for (let round = 0; round < rounds; round++) {
      for (let count = 0; count < 10; count++) take({ threat: { severity } })
      await flush()
    }
  }
  const oldest = take({ payload: 'OLDEST', threat: { severity: 'critical' } })
  await fill(90, 'critical', shipping.flush)
  const unshipped = take({ threat: { severity: 'low' } })
  await fill(10, 'low', th.flush)
  expect([
    (await listed(dir, '--trace-id', unshipped))[0].state,
    await listed(dir, '--trace-id', oldest),
    th.snapshot().health,
  ]).toEqual(['stored', [], 'healthy'])
  await fill(120, 'low', th.flush)
  expect(await statusWith('dropped_unshipped')).toMatchObject({
    health: 'degraded',
    reasons: [{ code: 'dropped_unshipped' }],
  })
  expect(th.metrics()).toMatch(/^tracehound_archive_lag_entries [1-9]/m)
  await shipping.flush()
  const copy = await pulled(as())
  expect((await verified(copy, '--key', await keyOf(dir))).captured).toBe(2202)
  expect((await cli(copy, 'reveal', '--trace-id', oldest)).stdout).toBe('"OLDEST"')
  flipByte(
    filesUnder(copy).find((path) => /chain\/\d+-/.test(path)),
    3000,
  )
  expect((await cli(copy, 'verify')).code).toBe(1)
})

test('ship waits for a log that another shipper has', async () => {
  const { as, sql } = await archive()
  const { th, dir, take } = open()
  take()
  th.shutdown()
  const other = await lockingClient(as('web1'))
  await other.query('SELECT pg_advisory_lock(7421, hashtext($1))', [
    th.auditChain.origin.split('/')[1],
  ])
  const shipping = ship(dir, as('web1'))
  const attempts = new Set()
  await until(async () => {
    const asking =
      "SELECT query_start FROM pg_stat_activity WHERE state = 'idle' AND query LIKE '%pg_try_advisory_lock%'"
    for (const { query_start } of await sql(asking)) attempts.add(query_start.getTime())
    return attempts.size > 1
  })
  expect(await sql('SELECT FROM tracehound.entries')).toEqual([])
  await other.query('SELECT pg_advisory_unlock_all()')
  expect((await shipping).code).toBe(0)
  expect(await listed('.', '--archive', as('analyst'))).toHaveLength(1)
})

test('an encrypted vault stays encrypted in the archive', async () => {
  const { as, sql } = await archive()
  const secret = await generateIdentity()
  const { th, take } = open({ store: { recipients: [await identityToRecipient(secret)] } })
  const id = take({ payload: 'SECRET' })
  await shipToArchive({ agent: th.agent, url: as('web1') }).flush()
  expect(
    await sql(
      "SELECT FROM tracehound.entries WHERE position('SECRET' IN block) + position('192.0.2.1' IN block) > 0",
    ),
  ).toEqual([])
  expect(
    await listed('.', '--archive', as('analyst'), '--ip', '192.0.2.1', '--identity', saved(secret)),
  ).toMatchObject([{ traceId: id, encrypted: true }])
  expect(
    (await cli(await pulled(as()), 'reveal', '--trace-id', id, '--identity', saved(secret))).stdout,
  ).toBe('"SECRET"')
})

test('an archive that is away degrades health, prints no password, and keeps no process alive', async () => {
  const url = postgres.url('missing')
  const { th, dir, logged, statusWith } = watched()
  await expect(shipToArchive({ agent: th.agent, url }).flush()).rejects.toThrow('cannot be reached')
  expect(await statusWith('archive_unavailable')).toMatchObject({
    health: 'degraded',
    reasons: [{ code: 'archive_unavailable' }],
  })
  const outputs = [
    logged,
    th.snapshot(),
    await ship(dir, url),
    await cli(dir, 'ship', `--too=${url}`),
    await cli(dir, 'pull', '--from', url.replace('127.0.0.1', '[127.0.0.1')),
  ]
  expect(JSON.stringify(outputs)).not.toContain('planted-password')
  const source = `import { createTracehound } from 'tracehound'
    import { shipToArchive } from 'tracehound/postgres'
    await shipToArchive({ agent: createTracehound().agent }).flush()`
  expect(
    (
      await script(source, {
        env: { TRACEHOUND_DIR: scratch(), TRACEHOUND_ARCHIVE_URL: (await archive()).as('web1') },
      }).done
    ).code,
  ).toBe(0)
})
