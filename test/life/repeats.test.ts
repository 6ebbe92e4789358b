// A repeat is a trace of its own: it is found, exported, erased and held by what is true of it.

import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { checkCaseFile } from '../../packages/cli/src/case-file/document.ts'
import {
  cli,
  filesWith,
  flipByte,
  jsonLines,
  keyOf,
  listed,
  open,
  saved,
  scratch,
  verified,
} from '../support/index.ts'
import { RELEASED_ROWS, releasedStore, rowsOf, withSightings } from '../support/repeats.ts'

const BYTES = '"SHARED http://quoted.example/"'
const run = (dir, command, ...more) => cli(dir, ...command.split(' '), ...more)
const erase = (dir, selector) => run(dir, `erase ${selector} --reason asked --yes --json`)
const caseOf = async (dir, ...args) => checkCaseFile((await run(dir, ...args)).stdout, [])

test.each(Object.entries(RELEASED_ROWS))(
  'in a released store, %s lists %j',
  async (filter, rows) => {
    expect(await rowsOf(releasedStore(), filter)).toEqual(rows)
  },
)

test('a sighting has its own verdict, and says so when its bytes are gone', async () => {
  const dir = releasedStore()
  const [orphan, probe, survivor] = await listed(dir)
  expect(await listed(dir, '--rule', 'r-breach')).toMatchObject([
    {
      kind: 'sighting',
      time: Date.UTC(2026, 1, 13),
      source: { ip: '203.0.113.3' },
      severity: 'critical',
      provider: 'waf-critical',
      state: 'stored',
      index: expect.toSatisfy((index) => index > probe.index),
      signature: probe.signature,
      size: probe.size,
    },
  ])
  expect([orphan, survivor]).toMatchObject([
    { state: 'expired', source: { ip: '203.0.113.1' }, signature: null, size: null },
    { state: 'expired', source: { ip: '203.0.113.2' }, category: 'injection', size: 9 },
  ])
  expect(await run(dir, 'reveal --trace-id orphan')).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('is expired'),
  })
  expect((await run(dir, 'inspect --trace-id breach')).stdout).toMatch(
    /^trace id +breach\n[\s\S]*severity +critical[\s\S]*trace id +probe/,
  )

  const { captures, sightingsWithoutCapture } = await caseOf(dir, 'export --severity critical')
  expect([captures[0].sightings, sightingsWithoutCapture]).toMatchObject([
    [{ id: 'breach', severity: 'critical' }],
    [{ id: 'orphan', severity: 'critical' }],
  ])
})

test('every filter and every export reaches the sightings after the hundredth', async () => {
  const { dir } = await withSightings(150)
  const late = '--since 2026-02-01T00:02:29Z'
  const [all, byAddress, byId, byTime, table] = await Promise.all([
    listed(dir),
    rowsOf(dir, '--ip 203.0.113.150'),
    listed(dir, '--trace-id', 's150'),
    rowsOf(dir, late),
    run(dir, 'inspect'),
  ])
  expect(all).toMatchObject([{ kind: 'capture', sightings: { length: 100 }, moreSightings: 50 }])
  expect([byAddress, byTime]).toEqual([['old: s150'], ['s149', 's150']])
  expect(byId[0].sightings.at(-1)).toMatchObject({ provider: 'waf-s150', ruleIds: ['r150'] })
  expect(table.stdout).toMatch(/↳ s10 .* r10\n +↳ and 140 more\n$/)

  const exported = async (args) => (await run(dir, `export ${args}`)).stdout
  expect(jsonLines(await exported('--rule r150 --format jsonl --with-payloads'))).toMatchObject([
    { traceId: 's150', evidence: Buffer.from(BYTES).toString('base64') },
  ])
  const lines = jsonLines(await exported('--severity high --format jsonl'))
  const ids = lines.flatMap((line) => [line, ...line.sightings]).map(({ traceId }) => traceId)
  expect(ids).toEqual(['old', ...Array.from({ length: 150 }, (_, at) => `s${at + 1}`)])
  expect(await exported('--ip 203.0.113.150 --limit 1 --format csv')).toMatch(
    /,kind\r\n"s150".*"sighting"\r\n$/,
  )
  expect(await exported('--trace-id s150 --format warc')).toMatch(/Trace-ID: s150\r[\s\S]*SHARED/)
  const countsOf = async (args) => jsonLines(await exported(args)).map(({ count }) => count)
  expect(await countsOf('--format ocsf')).toEqual([151])
  expect(await countsOf('--format ocsf --until 2026-02-01T00:00:02Z')).toEqual([1, 1])
  const [capture] = (await caseOf(dir, 'export --rule r150 --with-payloads')).captures
  expect([capture.sightings, Buffer.from(capture.evidence).toString()]).toMatchObject([
    [{ id: 's150' }],
    BYTES,
  ])
})

test('a damaged sighting costs only itself', async () => {
  const { th, dir } = await withSightings(3)
  th.shutdown()
  const [vault] = filesWith(dir, 'waf-s2')
  flipByte(vault, readFileSync(vault).indexOf('waf-s2'))
  expect(await rowsOf(dir, '--limit 9')).toEqual(['old: s1 s3'])
  expect(await run(dir, 'inspect --json --trace-id s2')).toMatchObject({
    code: 1,
    lines: [{ traceId: 's2', kind: 'sighting', state: 'damaged' }],
  })
})

test('history clear leaves a later sighting in view, and reveal tells its own truncation', async () => {
  const { th, dir, take } = open()
  const request = (id, ingress) => take({ id, ingressBytes: Buffer.from('SAME'), ingress })
  request('whole')
  request('hidden')
  await th.flush()
  await run(dir, 'history clear')
  request('cut', { truncated: true })
  await th.flush()
  expect(await listed(dir)).toMatchObject([{ traceId: 'cut', kind: 'sighting', truncated: true }])
  expect((await run(dir, 'reveal --trace-id cut')).stderr).toContain('not the whole request')
  expect((await run(dir, 'reveal --trace-id whole')).stderr).toBe('')
})

test('erase --before keeps newer sightings whole, and the bytes go with the last of them', async () => {
  const { dir } = await withSightings(3, { houndPool: {} })
  expect((await erase(dir, '--before 2026-02-01T00:00:02Z')).json).toMatchObject({
    captures: 1,
    sightings: 1,
    keptForSightings: 1,
  })
  expect([...filesWith(dir, '192.0.2.1'), ...filesWith(dir, '203.0.113.1')]).toEqual([])
  expect(await listed(dir)).toMatchObject(
    ['s2', 's3'].map((traceId) => ({
      traceId,
      state: 'stored',
      analysis: { status: 'completed' },
    })),
  )
  expect((await run(dir, 'reveal --trace-id s2')).stdout).toBe(BYTES)
  const proof = saved((await run(dir, 'prove --trace-id s2')).stdout)
  expect((await cli(dir, 'verify', proof, '--key', await keyOf(dir))).code).toBe(0)
  const unsealed = await caseOf(dir, 'export --with-payloads --record-in', scratch())
  expect(unsealed.captures).toMatchObject([
    { context: undefined, evidence: { length: BYTES.length }, sightings: { length: 2 } },
  ])

  // The erased traces must not lead to the bytes that stay for the others.
  for (const id of ['old', 's1']) {
    expect((await run(dir, `reveal --trace-id ${id}`)).code).toBe(3)
    const { captures } = await caseOf(dir, `export --with-payloads --trace-id ${id}`)
    expect(captures).toMatchObject([{ evidence: undefined, analysis: undefined }])
  }

  expect((await erase(dir, '--trace-id s2')).code).toBe(0)
  expect((await run(dir, 'hold --trace-id s3')).code).toBe(0)
  for (const selector of ['--before 2999-01-01', '--trace-id old']) {
    expect((await erase(dir, selector)).stderr).toContain('all that matches is held')
  }
  await run(dir, 'disk clear --yes')
  expect((await run(dir, 'reveal --trace-id s3')).stdout).toBe(BYTES)
  await verified(dir)
})

test.each(['--ip 203.0.113.1', '--trace-id s1', '--before 2999-01-01', '--trace-id old'])(
  'erase %s takes the bytes and the analysis that only one sighting needed',
  async (selector) => {
    const { dir } = await withSightings(1, { houndPool: {} })
    await erase(dir, '--before 2026-01-02')
    expect((await erase(dir, selector)).json).toMatchObject({
      sightings: 1,
      sightingsOfOthers: 0,
      records: 3,
    })
    expect(filesWith(dir, 'quoted.example')).toEqual([])
  },
)
