// A jump of the system clock is reported, removes nothing early, and keeps nothing late.

import { expect, onTestFinished, test, vi } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { cli, DAY, listed, open, saved, shiftedClock, until, verified } from '../support/index.ts'

const YEAR = 365 * DAY
const MONTH_LIMIT = { vault: { maxAgeMs: 30 * DAY }, chain: { maxAgeMs: 30 * DAY } }
const realNow = Date.now

/** Sets this thread's system clock `ms` away from the true time. */
function setClock(ms) {
  vi.spyOn(Date, 'now').mockImplementation(() => realNow() + ms)
  onTestFinished(() => vi.restoreAllMocks())
}

async function storedIn(dir) {
  const reader = await new Store(dir).read()
  const stored = [...reader.captures()].filter(({ state }) => state === 'stored')
  reader.close()
  return stored.length
}

/** How many captures are stored once an injected clock has moved this far past the true time. */
async function storedAfter(dir, ms) {
  setClock(0)
  open({ clock: shiftedClock(ms), store: { dir, ...MONTH_LIMIT } }).th.shutdown()
  return storedIn(dir)
}

test.each([
  ['ahead', YEAR],
  ['back', -YEAR],
  ['back to 1970', -realNow()],
])('a jump %s and its correction change no age', async (_, jumpMs) => {
  const { th, dir, take, logged } = open({ store: MONTH_LIMIT })
  for (const offsetMs of [0, jumpMs, 0]) {
    setClock(offsetMs)
    take()
    await th.flush()
  }
  expect(th.snapshot()).toMatchObject({ health: 'degraded', reasons: [{ code: 'clock_jumped' }] })
  th.shutdown()
  expect(logged[0].message).toMatch(/the system clock jumped \d+ s (ahead|back)/)
  expect(await verified(dir)).toMatchObject({ clockJumps: 2 })

  expect(await storedAfter(dir, 29 * DAY)).toBe(3)
  expect(await storedAfter(dir, 31 * DAY)).toBe(0)
})

test('an idle instance notices a jump, and its evidence goes on ageing', async () => {
  const { th, dir, take } = open({ store: { vault: { maxAgeMs: 2000 } } })
  take()
  await th.flush()
  setClock(-YEAR)
  await until(() => th.snapshot().reasons.some(({ code }) => code === 'clock_jumped'))
  await until(() => th.snapshot().counters.vault_files_removed === 1)
  expect((await cli(dir, 'verify')).stdout).toContain('1 jump of the system clock')
})

test('a start under a wrong clock removes nothing, in idle logs either', async () => {
  const first = open({ store: MONTH_LIMIT })
  const { dir } = first
  const second = open({ store: { dir, ...MONTH_LIMIT } })
  for (const { th, take } of [first, second]) {
    take()
    th.shutdown()
  }

  for (const offsetMs of [YEAR, 0]) {
    setClock(offsetMs)
    const { th } = open({ store: { dir, ...MONTH_LIMIT } })
    await th.flush()
    expect(th.snapshot().reasons).toMatchObject([{ code: 'clock_jumped' }])
    th.shutdown()
    expect(await storedIn(dir)).toBe(2)
  }
  expect(await storedAfter(dir, 31 * DAY)).toBe(0)
})

test.each([
  ['beside the application', false],
  ['while it is stopped', true],
])('a command with a wrong clock %s keeps nothing late', async (_, isStopped) => {
  const { th, dir, take } = open({ store: MONTH_LIMIT })
  take({ threat: { severity: 'critical' } })
  const erased = take()
  await th.flush()
  if (isStopped) th.shutdown()

  const ahead = saved(`const now = Date.now; Date.now = () => now() + ${YEAR}`, 'ahead.cjs')
  const env = { NODE_OPTIONS: `--require ${ahead}` }
  const flags = ['--trace-id', erased, '--reason', 'asked', '--yes']
  expect((await cli(dir, 'erase', ...flags, { env })).code).toBe(0)
  th.shutdown()
  open({ store: { dir, ...MONTH_LIMIT } }).th.shutdown()

  expect(await listed(dir)).toHaveLength(1)
  expect(await storedAfter(dir, 31 * DAY)).toBe(0)
})

test('files that an earlier run dated ahead do not outlive the limit', async () => {
  const { th, dir, take } = open({ clock: shiftedClock(YEAR), store: MONTH_LIMIT })
  take()
  th.shutdown()
  open({ store: { dir, ...MONTH_LIMIT } }).th.shutdown()
  expect(await storedAfter(dir, 29 * DAY)).toBe(1)
  expect(await storedAfter(dir, 31 * DAY)).toBe(0)
})

test('an injected clock is believed', async () => {
  const clock = shiftedClock()
  const { th, dir, take } = open({ clock, store: MONTH_LIMIT })
  take()
  await th.flush()
  clock.shift(YEAR)
  await until(() => th.snapshot().counters.vault_files_removed === 1)
  expect([th.snapshot().health, (await verified(dir)).clockJumps]).toEqual(['healthy', 0])
})

test('a momentary fault does not stay for as long as the clock was set back', () => {
  const { th } = open({ store: false })
  th.agent.intercept({})
  setClock(-YEAR)
  expect(th.snapshot().health).toBe('healthy')
})
