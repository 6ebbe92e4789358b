// A host that is restored from a backup ships again, and nothing that it takes meanwhile is lost.

import { cpSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { migrateArchive, shipToArchive } from 'tracehound/postgres'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { cli, copyOf, listed, open, scratch, until, verified } from '../support/index.ts'
import { startPostgres } from '../support/servers.mjs'

let postgres
let databases = 0

beforeAll(async () => {
  postgres = await startPostgres()
})
afterAll(() => postgres.stop())

async function archive() {
  const name = `archive${++databases}`
  await postgres.query(postgres.url(), `CREATE DATABASE ${name}`)
  const url = postgres.url(name)
  await migrateArchive(url)
  const sql = (text) => postgres.query(url, text)
  return {
    url,
    sql,
    ship: (dir, ...flags) => cli(dir, 'ship', '--to', url, '--json', ...flags),
    alerts: () => sql('SELECT cause, times::int FROM tracehound.alerts'),
    traceIds: async () =>
      (await listed('.', '--archive', url)).map(({ traceId }) => traceId).sort(),
  }
}

const logsOf = (dir) => readdirSync(join(dir, 'logs'))

/** Runs one worker for each list of trace ids, all at the same time. */
async function runOn(dir, ...workers) {
  const running = []
  for (const ids of workers) {
    const { th, take } = open({ store: { dir } })
    running.push(th)
    await th.flush()
    for (const id of ids) {
      take({ id, payload: id })
      await th.flush()
    }
  }
  for (const th of running) th.shutdown()
}

/** Puts the store back as a snapshot of its disk would: its locks show no sign of a copy. */
function rollBack(dir, snapshot) {
  for (const folder of ['logs', 'shipped', 'diverged']) {
    rmSync(join(dir, folder), { recursive: true, force: true })
    if (readdirSync(snapshot).includes(folder)) {
      cpSync(join(snapshot, folder), join(dir, folder), { recursive: true })
    }
  }
}

test('a restored backup forks none of its logs, raises one alert for each, and ships again', async () => {
  const { url, sql, ship, alerts, traceIds } = await archive()
  const [dir, restored] = [scratch(), scratch()]
  await runOn(dir, ['a1'], ['a2'])
  await ship(dir)
  await cli(dir, 'backup', '--to', restored)
  await runOn(dir, ['b1', 'b2', 'b3'], ['b4', 'b5', 'b6'])
  await ship(dir)

  const { th, take, logged } = open({ store: { dir: restored } })
  take({ id: 'c1' })
  const shipping = shipToArchive({ agent: th.agent, url })
  await shipping.flush()
  take({ id: 'c2' })
  await shipping.flush()
  expect(th.snapshot()).toMatchObject({
    health: 'healthy',
    gauges: { archive_lag_entries: { value: 0 } },
  })
  th.shutdown()
  expect(JSON.stringify(logged)).toContain('restored from a backup')
  expect(await ship(restored)).toMatchObject({ code: 0, stderr: '' })
  expect(await alerts()).toEqual(Array(2).fill({ cause: 'rollback', times: 1 }))
  expect((await traceIds()).join(' ')).toBe('a1 a2 b1 b2 b3 b4 b5 b6 c1 c2')

  expect((await cli(restored, 'verify', '--archive', url)).code).toBe(1)
  await sql('DELETE FROM tracehound.alerts')
  await verified(restored, '--archive', url)
})

test('after a rollback that cannot be seen, a separate shipper moves the application on', async () => {
  const { url, ship, alerts, traceIds } = await archive()
  const dir = scratch()
  await runOn(dir, ['a1'])
  await ship(dir)
  const snapshot = copyOf(dir)
  await runOn(dir, ['b1', 'b2', 'b3'])
  await ship(dir)
  rollBack(dir, snapshot)

  const { th, take } = open({ store: { dir } })
  take({ id: 'c1', payload: 'c1' })
  await th.flush()
  const [log] = logsOf(dir)
  expect(await ship(dir)).toMatchObject({
    code: 1,
    json: { refused: [], diverged: [{ log, cause: 'rollback', shippedAs: expect.any(String) }] },
    stderr: expect.stringContaining('restored from a backup'),
  })
  await until(() => !th.auditChain.origin.endsWith(log))
  take({ id: 'd1' })
  await th.flush()
  expect((await ship(dir)).code).toBe(0)
  expect([...new Set(await traceIds())].join(' ')).toBe('a1 b1 b2 b3 c1 d1')
  expect(await alerts()).toEqual([{ cause: 'rollback', times: 1 }])

  // In the archive's version of the log, b1 lies just where c1 lies in this one.
  const erase = (id) =>
    cli(dir, 'erase', '--archive', url, '--trace-id', id, '--reason', 'asked', '--yes')
  expect([(await erase('b1')).code, (await erase('a1')).code]).toEqual([0, 0])
  expect((await cli(dir, 'reveal', '--trace-id', 'c1')).stdout).toBe('"c1"')
  expect(await verified(dir)).toMatchObject({ pendingRemovals: 0 })
  const pulled = scratch()
  await cli(pulled, 'pull', '--from', url)
  await verified(pulled, '--key', th.auditChain.verifierKey)
  const stored = (await listed(pulled)).filter(({ state }) => state === 'stored')
  expect(stored.map(({ traceId }) => traceId).sort()).toEqual(['b2', 'b3', 'c1', 'd1'])
})

test('what a forked log took is not counted as shipped, and waits for the key', async () => {
  const { ship, alerts, traceIds } = await archive()
  const dir = scratch()
  await runOn(dir, ['a1'])
  await ship(dir)
  const snapshot = copyOf(dir)
  await runOn(dir, ['b1'])
  await ship(dir)
  rollBack(dir, snapshot)
  await runOn(dir, ['c1', 'c2', 'c3'])

  rmSync(join(dir, 'key'))
  expect((await ship(dir)).json.refused).toMatchObject([
    { cause: expect.stringContaining('needs its signing key') },
  ])
  expect((await ship(dir, '--key-file', join(snapshot, 'key'))).code).toBe(0)
  expect([...new Set(await traceIds())].join(' ')).toBe('a1 b1 c1 c2 c3')
  expect(await alerts()).toEqual([{ cause: 'fork', times: 1 }])
})

test('entries that the lost host left staged are not taken for a fork', async () => {
  const { sql, ship, alerts } = await archive()
  const dir = scratch()
  await runOn(dir, ['a1'])
  await ship(dir)
  const staged = `'[{"type": "close", "level": 0, "length": 1}]', 'x', ''`
  await sql(`SELECT tracehound.stage(id, staged, ${staged}) FROM tracehound.logs`)
  await runOn(dir, ['c1'])
  expect([(await ship(dir)).code, await alerts()]).toEqual([0, []])
})

test('a store with a retired key that never shipped is refused until a restore is confirmed', async () => {
  const { ship, traceIds } = await archive()
  const dir = scratch()
  await runOn(dir, ['a1'])
  const restored = copyOf(dir)
  await cli(dir, 'key', 'rotate')
  await ship(dir)
  await runOn(restored, ['c1'])

  for (const _ of ['first', 'second']) {
    expect(await ship(restored)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('ship --restored'),
    })
  }
  await ship(restored, '--restored')
  await runOn(restored, ['d1'])
  expect([(await ship(restored)).code, logsOf(restored).length]).toEqual([0, 2])
  expect([...new Set(await traceIds())].join(' ')).toBe('a1 c1 d1')
})
