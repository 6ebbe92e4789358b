// The archive finds and erases a repeat as a store does.

import { migrateArchive } from 'tracehound/postgres'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { cli, listed, scratch, verified } from '../support/index.ts'
import { RELEASED_ROWS, releasedStore, rowsOf, withSightings } from '../support/repeats.ts'
import { startPostgres } from '../support/servers.mjs'

let postgres

beforeAll(async () => {
  postgres = await startPostgres()
})
afterAll(() => postgres.stop())

async function shipped(dir, database) {
  await postgres.query(postgres.url(), `CREATE DATABASE ${database}`)
  const url = postgres.url(database)
  await migrateArchive(url)
  expect((await cli(dir, 'ship', '--to', url)).code).toBe(0)
  return url
}

test('each filter lists the same rows of a released store in the archive', async () => {
  const dir = releasedStore()
  const url = await shipped(dir, 'released')
  for (const [filter, rows] of Object.entries(RELEASED_ROWS)) {
    expect(await rowsOf('.', filter, '--archive', url), filter).toEqual(rows)
  }
  const inStore = (await listed(dir)).map(({ held, sightingCount, ...row }) => row)
  expect(await listed('.', '--archive', url)).toEqual(inStore)
})

test('erase --before keeps the bytes of newer sightings, until the last is erased', async () => {
  const { dir } = await withSightings(150, { houndPool: {} })
  const url = await shipped(dir, 'erased')
  const search = (filter) => rowsOf('.', filter, '--archive', url)
  const erase = (...selector) =>
    cli(dir, 'erase', ...selector, '--reason', 'asked', '--yes', '--json', '--archive', url)
  const blocksWith = (text) =>
    postgres.query(url, 'SELECT FROM tracehound.entries WHERE position($1 IN block) > 0', [
      Buffer.from(text),
    ])
  expect([await search('--rule r150'), await search('--ip 203.0.113.150')]).toEqual([
    ['s150'],
    ['old: s150'],
  ])

  expect((await erase('--before', '2026-02-01T00:02:30Z')).json.archive).toMatchObject({
    captures: 1,
    sightings: 149,
    keptForSightings: 1,
  })
  expect(await blocksWith('192.0.2.1')).toEqual([])
  expect(await listed('.', '--archive', url)).toMatchObject([
    { traceId: 's150', state: 'stored', analysis: { status: 'completed' } },
  ])
  const copy = scratch()
  await cli(copy, 'pull', '--from', url)
  expect((await cli(copy, 'reveal', '--trace-id', 's150')).stdout).toContain('SHARED')

  await erase('--ip', '203.0.113.150')
  expect(await blocksWith('quoted.example')).toEqual([])
  await verified(dir, '--archive', url)
})
