// What `verify` says of a store, and what it admits that it cannot say.

import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { erase, flood, SMALL_CAPS, storeOf } from '../support/custody.ts'
import { asKeyHolder, FORGERIES } from '../support/forgery.ts'
import {
  cli,
  copyOf,
  filesUnder,
  keyOf,
  listen,
  open,
  ROOT,
  saved,
  until,
  verified,
} from '../support/index.ts'

const checkpointsOf = async (dir) => saved((await cli(dir, 'checkpoint')).stdout)
const bytesUnder = (dir) =>
  filesUnder(dir).reduce((sum, path) => sum + readFileSync(path).length, 0)

async function heldStore() {
  const dir = storeOf([['kept', '192.0.2.1']])
  await cli(dir, 'hold', '--trace-id', 'kept', '--case', '88')
  return dir
}

test.each([
  ['a new store', heldStore],
  ['a pruned store of format 1', () => join(ROOT, 'test/fixtures/format-1/plain')],
])("the key's holder cannot write a false state into %s", async (_, make) => {
  const honest = copyOf(await make())
  expect(new Store(honest).verify().problems).toEqual([])
  for (const [name, [forge, words]] of Object.entries(FORGERIES)) {
    const dir = copyOf(honest)
    asKeyHolder(dir, forge)
    expect(new Store(dir).verify().problems, name).toMatchObject([
      { cause: expect.stringContaining(words), entry: expect.any(Number) },
    ])
  }
})

test('a false segment fails with an outside key and checkpoint, and its loss is not called expiry', async () => {
  const dir = await heldStore()
  const anchors = ['--key', await keyOf(dir), '--since', await checkpointsOf(dir)]
  asKeyHolder(dir, FORGERIES['a segment that leaves out a held file'][0])
  expect(await cli(dir, 'verify', '--json', ...anchors)).toMatchObject({
    code: 1,
    json: { ok: false, stored: 0, expired: 0, damaged: 1 },
  })
})

test('verify says what is stored, erased, expired and never kept', async () => {
  const app = open({ store: { vault: SMALL_CAPS.vault }, rateLimit: { maxRequests: 2 } })
  const { th, dir, take } = app
  for (const ip of ['192.0.2.1', '192.0.2.2', '192.0.2.3']) take({ source: { ip }, payload: ip })
  for (let count = 0; count < 5; count++) take({ source: { ip: '192.0.2.4' }, payload: 'same' })
  await th.flush()
  await cli(dir, 'hold', '--ip', '192.0.2.1')
  await erase(dir, '--ip', '192.0.2.2')
  const counts = { held: 1, erased: 1, gaps: 3, damaged: 0 }
  expect(await verified(dir)).toMatchObject({ ...counts, stored: 4, expired: 0 })

  take({
    source: { ip: '192.0.2.5' },
    payload: 'x'.repeat(70_000),
    threat: { severity: 'critical' },
  })
  await th.flush()
  expect(await verified(dir)).toMatchObject({ ...counts, stored: 1, expired: 4, captured: 5 })
  expect((await cli(dir, 'verify')).stdout).toContain(
    'Stored now: 1 trace, 1 of them held. Erased: 1. Expired: 4. Never kept: 3.',
  )
  await cli(dir, 'disk', 'clear', '--yes')
  expect(await verified(dir)).toMatchObject({ ...counts, stored: 1, expired: 4 })
})

test('a key alone is not taken to rule out a rollback or a deleted log', async () => {
  const first = open()
  const second = open({ store: { dir: first.dir } })
  const { dir } = first
  for (const { th } of [first, second]) th.shutdown()
  const [key, since] = [await keyOf(dir), await checkpointsOf(dir)]
  expect(await verified(dir, '--key', key, '--since', since)).toMatchObject({
    rollbackChecked: true,
  })
  const ofOneLog = saved(first.th.auditChain.checkpoint)
  expect(await verified(dir, '--since', ofOneLog)).toMatchObject({ rollbackChecked: false })

  rmSync(join(dir, 'logs', readdirSync(join(dir, 'logs'))[0]), { recursive: true })
  expect(await verified(dir, '--key', key)).toMatchObject({
    anchored: true,
    rollbackChecked: false,
  })
  expect((await cli(dir, 'verify', '--key', key)).stdout).toMatch(/Rollback not checked.*whole log/)
  expect((await cli(dir, 'verify', '--json', '--since', since)).json).toMatchObject({
    ok: false,
    rollbackChecked: false,
  })
})

test('every checkpoint that was given out stays comparable, and any other is inconclusive', async () => {
  const posted = []
  const receiver = createServer(async (request, response) => {
    posted.push(JSON.parse(Buffer.concat(await request.toArray())))
    response.end()
  })
  const { url } = await listen(receiver)
  const secret = `whsec_${Buffer.alloc(32, 1).toString('base64')}`
  const webhooks = [
    { url, secret, events: ['checkpoint.sealed'], checkpointIntervalMs: 1000, allowPrivate: true },
  ]
  const app = open({ store: SMALL_CAPS, logCheckpointsMs: 300, webhooks })
  const { th, dir, take, logged } = app

  // Each size is odd, so none lies by chance at the edge of a subtree that pruning leaves.
  const moveOn = async () => {
    do await flood(app, 3)
    while (th.auditChain.size % 2 === 0 && take())
  }
  const given = []
  for (const give of [
    async () => (await cli(dir, 'checkpoint')).stdout,
    async () => th.auditChain.checkpoint,
    async () =>
      (await cli(dir, 'prove', '--trace-id', await newTrace(app))).stdout.replace(/^.*?\n\n/s, ''),
  ]) {
    await moveOn()
    given.push(await give())
  }
  await moveOn()
  await until(() => posted.length > 1)
  const notGiven = []
  for (let count = 0; count < 6; count++) {
    await moveOn()
    notGiven.push(
      readFileSync(
        filesUnder(dir).find((path) => path.endsWith('/checkpoint')),
        'utf8',
      ),
    )
  }
  await flood(app, 200)
  th.shutdown()

  given.push(...logged.filter((line) => line.checkpoint).map((line) => line.checkpoint))
  given.push(...posted.map((message) => message.data.checkpoint))
  const verdict = await verified(dir, '--since', saved(given.join('')))
  expect(verdict).toMatchObject({ rollbackChecked: true, uncompared: [] })
  expect(verdict.logs[0].replayedFrom).toBeGreaterThan(Number(notGiven.at(-1).split('\n')[1]))
  expect((await cli(dir, 'prove', '--since', saved(given[0]))).code).toBe(0)

  const since = saved(notGiven.join(''))
  const { code, stdout } = await cli(dir, 'verify', '--since', since)
  expect([code, /FAILED|OK:/.test(stdout)]).toEqual([3, false])
  expect(stdout).toMatch(/^INCONCLUSIVE: .* cannot be compared/)
  expect((await cli(dir, 'verify', '--json', '--since', since)).json).toMatchObject({
    ok: false,
    problems: [],
    rollbackChecked: false,
  })
})

async function newTrace({ th, take }) {
  const id = take({ threat: { severity: 'critical' } })
  await th.flush()
  return id
}

test('an application that asks for every checkpoint keeps the chain within its cap', async () => {
  const app = open({ store: SMALL_CAPS })
  const { th, dir } = app
  await flood(app, 1)
  const asked = await checkpointsOf(dir)
  for (let round = 0; round < 400; round++) {
    await flood(app, 1)
    expect(th.auditChain.checkpoint).toBeDefined()
  }
  th.shutdown()

  const [log] = readdirSync(join(dir, 'logs'))
  expect(bytesUnder(join(dir, 'logs', log, 'chain'))).toBeLessThanOrEqual(65_536)
  expect(bytesUnder(join(dir, 'sent'))).toBeLessThan(4096)
  expect((await verified(dir, '--since', asked)).stored).toBeGreaterThan(200)
})
