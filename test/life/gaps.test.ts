// A flood's gaps stay small and push out no evidence, and their counts outlive a kill.

import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import {
  cli,
  filesUnder,
  filesWith,
  listed,
  open,
  scratch,
  script,
  until,
  verified,
} from '../support/index.ts'
import { memoryDisk } from '../support/memory-disk.ts'

const HOUR = 3_600_000
const ONE_REQUEST = { maxRequests: 1, windowMs: 1000 * HOUR }
const from = (ip) => flaggedScent({ source: { ip } })
/** Lets a store writer on this thread do its round. */
const round = () => new Promise(setImmediate)

async function gapsOf(store) {
  const reader = await store.read()
  const gaps = reader.logs.flatMap((log) => [...log.entries({ types: ['gap'] })])
  reader.close()
  return gaps
}

function inMemory(store = {}) {
  const { disk } = memoryDisk()
  const options = { disk, rateLimit: ONE_REQUEST, store: { dir: '/store', ...store } }
  return { th: createTestTracehound(options), store: new Store('/store', disk) }
}

test('a flood is recorded at once, then ever more rarely, and whole soon after it ends', async () => {
  const { th, store } = inMemory()
  const refuse = async (count, everyMs) => {
    for (let sent = 0; sent < count; sent++) {
      th.agent.intercept(from('203.0.113.7'))
      th.clock.advance(everyMs)
      await round()
    }
  }
  await refuse(2, 100)
  expect(store.verify().gaps).toBe(1)

  await refuse(400, 25)
  expect((await gapsOf(store)).length).toBeLessThan(12)
  await refuse(1000, 45_000)
  const { gaps, waitingGaps } = store.verify()
  expect([gaps + waitingGaps, waitingGaps > 0]).toEqual([1401, true])

  th.clock.advance(60_000)
  await round()
  expect(store.verify()).toMatchObject({ ok: true, gaps: 1401, waitingGaps: 0 })
  // Twelve and a half hours. At this rate, each further hour adds one.
  expect((await gapsOf(store)).length).toBeLessThan(50)
  th.shutdown()
})

test('a flush for each refused request still pushes out no evidence', async () => {
  const { th, store } = inMemory({ vault: { maxBytes: 65_536 }, chain: { maxBytes: 65_536 } })
  const ids = Array.from({ length: 20 }, (_, at) => {
    return th.agent.intercept(from(`192.0.2.${at}`)).handle.traceId
  })
  for (let sent = 0; sent < 400; sent++) {
    th.agent.intercept(from('192.0.2.0'))
    await th.flush()
  }

  const reader = await store.read()
  expect([...reader.captures()].map(({ context }) => context?.id)).toEqual(ids)
  expect(store.verify()).toMatchObject({ ok: true, gaps: 400 })
  expect(th.snapshot().gauges.chain_bytes.value).toBeLessThanOrEqual(65_536)
  reader.close()
  th.shutdown()
})

test('an erasure reaches an address that only a waiting gap has', async () => {
  // Time stands still, so only the first gap is ever due.
  const after = (delayMs, task) => {
    const timer = setTimeout(task, delayMs).unref()
    return () => clearTimeout(timer)
  }
  const rateLimit = { ...ONE_REQUEST, maxRequests: 1 }
  const { th, dir } = open({ clock: { now: () => 1e12, after }, rateLimit })
  for (const _ of [1, 2]) th.agent.intercept(from('192.0.2.1'))
  await th.flush()
  th.rateLimiter.check('203.0.113.77')
  th.agent.intercept(from('203.0.113.77'))
  await until(() => new Store(dir).verify().waitingGaps === 1)

  const erased = await cli(dir, 'erase', '--ip', '203.0.113.77', '--reason', 'asked', '--yes')
  th.shutdown()
  expect([erased.code, filesWith(dir, '203.0.113.77')]).toEqual([0, []])
  expect((await verified(dir)).gaps).toBe(2)
})

/** Runs `workers` instances, has each refuse 5 requests of which 4 still wait, and kills them. */
async function killed(dir, workers = 1) {
  const { child, done } = script(
    `import { createTracehound } from 'tracehound'
    import { flaggedScent } from 'tracehound/testing'
    const clock = { now: () => 1e12, after(ms, task) { const timer = setTimeout(task, ms); return () => clearTimeout(timer) } }
    for (let worker = 0; worker < ${workers}; worker++) {
      const th = createTracehound({ clock, houndPool: false, rateLimit: { maxRequests: 1 } })
      for (const _ of [1, 2]) th.agent.intercept(flaggedScent())
      await th.flush()
      for (const _ of [1, 2, 3, 4]) th.agent.intercept(flaggedScent())
    }`,
    { env: { TRACEHOUND_DIR: dir } },
  )
  const store = new Store(dir)
  await until(() => store.logIds().length > 0 && store.verify().waitingGaps === 4 * workers)
  child.kill('SIGKILL')
  await done
}

test('after a kill, the next start records the counts that waited, and the unannounced end', async () => {
  const dir = scratch()
  await killed(dir)
  expect((await cli(dir, 'verify')).stdout).toContain('Not yet in the chain: a count of 4')

  const { th, logged } = open({ store: { dir } })
  th.shutdown()
  open({ store: { dir } }).th.shutdown()
  expect(await verified(dir)).toMatchObject({ gaps: 5, waitingGaps: 0, unannouncedEnds: 1 })
  expect((await cli(dir, 'verify')).stdout).toContain('1 run ended unannounced')
  expect([logged.map(({ code }) => code), th.snapshot().counters.unannounced_ends]).toEqual([
    ['unannounced_end'],
    1,
  ])
})

test('the kills of workers that do not come back are recorded too', async () => {
  const dir = scratch()
  await killed(dir, 3)
  open({ store: { dir } }).th.shutdown()
  expect(await verified(dir)).toMatchObject({ gaps: 15, unannouncedEnds: 3 })
})

test('a kill is recorded once, however many commands come before the next start', async () => {
  const dir = scratch()
  await killed(dir)
  const [{ traceId }] = await listed(dir)
  for (const _ of [1, 2]) await cli(dir, 'reveal', '--trace-id', traceId)
  open({ store: { dir } }).th.shutdown()
  expect(await verified(dir)).toMatchObject({ gaps: 5, unannouncedEnds: 1 })
})

test('a run file that a power loss has torn counts as an unannounced end', async () => {
  const { th, dir } = open()
  th.shutdown()
  const [runFile] = filesUnder(join(dir, 'runs'))
  expect(statSync(runFile).size).toBe(4096)
  writeFileSync(runFile, Buffer.concat([Buffer.alloc(512), readFileSync(runFile).subarray(512)]))
  open({ store: { dir } }).th.shutdown()
  expect((await verified(dir)).unannouncedEnds).toBe(1)
})

test('runs that end in good order, and commands, are never called unannounced', async () => {
  const { th, dir, take } = open()
  const id = take()
  await th.flush()
  await cli(dir, 'reveal', '--trace-id', id)
  th.shutdown()
  open({ store: { dir } }).th.shutdown()
  expect(await verified(dir)).toMatchObject({ unannouncedEnds: 0, logs: { length: 2 } })
})
