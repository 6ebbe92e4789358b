// KILLS sets how many times the application is killed; `npm run test:faults` runs the long form.

import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import {
  cli,
  filesUnder,
  keyOf,
  listed,
  open,
  SEED,
  saved,
  scratch,
  script,
  seeded,
  until,
  verified,
} from '../support/index.ts'
import { memoryDisk } from '../support/memory-disk.ts'

const KILLS = Number(process.env.KILLS ?? 6)
const application = (dir, body, options) =>
  script(
    `import { createTracehound } from 'tracehound'
  import { flaggedScent } from 'tracehound/testing'
  const th = createTracehound({ rateLimit: false, houndPool: false })
  const take = (count) => Array.from({ length: count }, () => th.agent.intercept(flaggedScent()).handle?.traceId)
  ${body}`,
    { env: { TRACEHOUND_DIR: dir }, ...options },
  )

test(`${KILLS} kills under load lose nothing flushed`, { timeout: 3_600_000 }, async () => {
  const random = seeded(SEED)
  for (let done = 0; done < KILLS; ) {
    const dir = scratch()
    const flushed = []
    for (const end = Math.min(KILLS, done + 10); done < end; done++) {
      const {
        child,
        output,
        done: exit,
      } = application(
        dir,
        `setInterval(() => take(20), 2)
        for (;;) { const ids = take(5); await th.flush(); console.log(ids.join()) }`,
      )
      await until(() => output.stdout)
      await sleep(random(150))
      child.kill('SIGKILL')
      flushed.push(
        ...(await exit).stdout
          .split('\n')
          .slice(0, -1)
          .flatMap((line) => line.split(',')),
      )
      await verified(dir)
    }
    const stored = new Set((await listed(dir)).map(({ traceId }) => traceId))
    expect(flushed.filter((id) => !stored.has(id))).toEqual([])
    expect(readdirSync(join(dir, 'logs'))).toHaveLength(1)
  }
})

test('four processes share a directory and its key, while verify reads it', async () => {
  const dir = scratch()
  const writers = [1, 2, 3, 4].map(() =>
    application(
      dir,
      `for (let round = 0; round < 40; round++) { take(25); await th.flush(); console.log(round); await new Promise((go) => setTimeout(go, 30)) }`,
    ),
  )
  await until(() => writers.every(({ output }) => output.stdout))
  await verified(dir)
  await Promise.all(writers.map(({ done }) => done))
  const { captured, logs } = await verified(dir, '--key', await keyOf(dir))
  expect([captured, logs.length > 1]).toEqual([4000, true])
})

test.each([
  ['a natural exit', ''],
  ['shutdown and process.exit', 'th.shutdown(); process.exit()'],
  ['process.exit alone', 'process.exit()'],
  ['an uncaught error', 'throw new Error()'],
])('%s loses nothing', async (_, ending) => {
  const dir = scratch()
  await application(dir, `take(500); ${ending}`).done
  expect((await verified(dir)).captured).toBe(500)
})

test('with no flush, a commit starts within 100 ms', async () => {
  const { disk } = memoryDisk()
  const th = createTestTracehound({ disk, store: { dir: '/store' } })
  th.agent.intercept(flaggedScent())
  const captured = () => new Store('/store', disk).verify().captured
  expect(captured()).toBe(0)
  th.clock.advance(100)
  await until(() => captured() === 1)
})

test('kill -9 loses nothing that was committed with no flush', async () => {
  const dir = scratch()
  const { child, done } = application(dir, 'take(500); setInterval(() => {}, 1000)')
  await until(async () => (await listed(dir)).length === 500)
  child.kill('SIGKILL')
  await done
  expect((await verified(dir)).captured).toBe(500)
})

test("a dead owner's log is taken over although its process id is in use again", async () => {
  const dir = scratch()
  await application(dir, "process.kill(process.pid, 'SIGKILL')").done
  const [lock] = filesUnder(join(dir, 'locks'))
  writeFileSync(
    lock,
    JSON.stringify({ ...JSON.parse(readFileSync(lock, 'utf8')), pid: process.pid }),
  )
  open({ store: { dir } })
  expect(readdirSync(join(dir, 'logs'))).toHaveLength(1)
})

test('the store is private, and ignores itself in git', async () => {
  const dir = join(scratch(), 'new')
  const { th, take } = open({ store: { dir } })
  take()
  th.shutdown()
  const modes = readdirSync(dir, { recursive: true })
    .map((name) => statSync(join(dir, name)))
    .map((info) => (info.mode & 0o777) - (info.isDirectory() ? 0o700 : 0o600))
  expect([new Set(modes), readFileSync(join(dir, '.gitignore'), 'utf8')]).toEqual([
    new Set([0]),
    '*\n',
  ])
})

test('a failing disk leaves the agent serving, is loud, and ends as a gap that spares higher severities', async () => {
  const { disk, control } = memoryDisk()
  const th = createTestTracehound({
    disk,
    rateLimit: false,
    store: { dir: '/store', maxBacklogBytes: 100_000 },
  })
  const panics = []
  th.notifications.on('system.panic', ({ payload }) => panics.push(payload.code))
  control.downFor = Number.POSITIVE_INFINITY
  const put = (severity) => th.agent.intercept(flaggedScent({ threat: { severity } })).status
  put('low')
  await expect(th.flush()).rejects.toMatchObject({ code: 'store_failed' })
  expect(Array.from({ length: 1000 }, () => put('low')).at(-1)).toBe('ignored')
  expect([put('critical'), th.snapshot().health]).toEqual(['quarantined', 'critical'])
  await until(() => panics.length)
  expect(th.logged.filter(({ level }) => level === 'error')).toHaveLength(1)
  control.downFor = 0
  await th.flush()
  const { ok, captured, gaps } = new Store('/store', disk).verify()
  expect([ok, captured + gaps, gaps > 0, panics]).toEqual([true, 1002, true, ['store_failed']])
  th.clock.advance(60_000)
  await th.flush()
  expect(th.snapshot().health).toBe('healthy')
})

test('a directory that cannot be made does not stop the application', async () => {
  const { th, take } = open({ store: { dir: join(saved(''), 'store') } })
  take()
  expect([th.agent.getStats().captured, th.snapshot().health]).toEqual([1, 'critical'])
  await expect(th.flush()).rejects.toThrow('ENOTDIR')
  th.shutdown()
  expect(th.snapshot().counters).toMatchObject({ scents_lost: 1, 'faults.scents_lost': 1 })
})

test('start-up reads only the last chain file', async () => {
  const { disk } = memoryDisk()
  const options = { rateLimit: false, store: { dir: '/store', chain: { maxBytes: 200_000 } } }
  const first = createTestTracehound({ ...options, disk })
  for (let round = 0; round < 200; round++)
    await (first.agent.intercept(flaggedScent()) && first.flush())
  first.shutdown()
  const opened = new Set()
  createTestTracehound({
    ...options,
    disk: { ...disk, open: (path, mode) => opened.add(path) && disk.open(path, mode) },
  }).shutdown()
  expect(disk.list(`/store/logs/${disk.list('/store/logs')}/chain`).length).toBeGreaterThan(3)
  expect([...opened].filter((path) => path.includes('/chain/'))).toHaveLength(1)
})

test('retention takes low severity first, and evidence older than a pruned segment still proves', async () => {
  const { th, dir, take } = open({
    store: { vault: { maxBytes: 65_536 }, chain: { maxBytes: 65_536 } },
  })
  const kept = take({ threat: { severity: 'critical' } })
  const gone = take({ threat: { severity: 'low' } })
  for (let round = 0; round < 120; round++) {
    for (let count = 0; count < 10; count++) take({ threat: { severity: 'low' } })
    await th.flush()
  }
  const { captured, logs } = await verified(dir)
  expect([captured, logs[0].prunedEntries > 50]).toEqual([1202, true])
  expect(
    filesUnder(join(dir, 'logs')).reduce((sum, path) => sum + statSync(path).size, 0),
  ).toBeLessThan(2 * 65_536 + 500)
  expect((await cli(dir, 'reveal', '--trace-id', gone)).code).toBe(3)
  const proof = saved((await cli(dir, 'prove', '--trace-id', kept)).stdout)
  expect((await cli(dir, 'verify', proof, '--key', await keyOf(dir))).code).toBe(0)
})

test('decay expires evidence from memory and from the vault, and records both', async () => {
  const { th, dir, take } = open({
    quarantine: { ttlMs: 50 },
    store: { vault: { maxAgeMs: 1500 } },
  })
  const id = take()
  await until(() => th.snapshot().counters.vault_files_removed)
  await th.flush()
  const [{ state, custody }] = await listed(dir, '--trace-id', id)
  expect([th.quarantine.count, state, custody.map(({ type }) => type)]).toEqual([
    0,
    'expired',
    ['capture', 'expire', 'drop'],
  ])
  await verified(dir)
})

test('the age limit also covers a log that no process writes any more', async () => {
  const running = open()
  const { dir } = running
  const gone = open({ store: { dir } })
  for (const { th, take } of [running, gone]) take() && th.shutdown()
  await sleep(20)
  await open({ store: { dir, vault: { maxAgeMs: 10 } } }).th.flush()
  await until(async () => (await listed(dir, '--all')).every(({ state }) => state === 'expired'))
  expect((await verified(dir)).captured).toBe(2)
})

test('a very large capture does not disturb the records around it', async () => {
  const { th, dir, take } = open({ maxPayloadSize: 30_000_000 })
  const agents = ['a', 'b', 'c'].map((letter) => letter.repeat(200))
  for (const [at, userAgent] of agents.entries())
    take({
      source: { ip: '192.0.2.1', userAgent },
      ingressBytes: Buffer.alloc(at === 1 ? 20_000_000 : 10, at),
    })
  await th.flush()
  expect((await listed(dir)).map(({ source }) => source.userAgent)).toEqual(agents)
  await verified(dir)
})
