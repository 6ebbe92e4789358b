// While the disk has room, uptime alone never costs evidence: not a full quarantine, and not the
// age or severity of an earlier request with the same bytes.

import { flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { noteOf, Store } from '../../packages/core/src/interfaces/store.ts'
import { cli, DAY, listed, open, shiftedClock, verified } from '../support/index.ts'

const revealed = async (dir, id) => (await cli(dir, 'reveal', '--trace-id', id)).stdout
const at = (severity, payload) => ({ threat: { severity }, ...(payload && { payload }) })

test('a quarantine that is full of higher severities costs no capture, repeat or analysis', async () => {
  const { th, dir, take } = open({ quarantine: { maxCount: 40 }, houndPool: {} })
  for (let count = 0; count < 40; count++) take(at('high'))
  await th.houndPool.drain()

  const statuses = ['a', 'b', 'c', 'a'].map(
    (payload) => th.agent.intercept(flaggedScent(at('medium', payload))).status,
  )
  await th.houndPool.drain()
  await th.flush()
  expect(statuses).toEqual(['quarantined', 'quarantined', 'quarantined', 'ignored'])
  expect([th.quarantine.count, th.snapshot().health]).toEqual([40, 'healthy'])
  expect(await verified(dir)).toMatchObject({ captured: 43, sightings: 1, gaps: 0 })
  const analyses = (await listed(dir, '--severity', 'medium')).map((row) => row.analysis?.status)
  expect(analyses).toEqual(['completed', 'completed', 'completed'])
})

test('a flood of low severity takes only its share of a full quarantine', () => {
  const { th, take } = open({ quarantine: { maxCount: 80 } })
  const signatures = Array.from(
    { length: 80 },
    () => th.agent.intercept(flaggedScent(at('critical'))).handle.signature,
  )
  for (let count = 0; count < 500; count++) take(at('low'))
  expect(signatures.filter(th.quarantine.has)).toHaveLength(69)
})

test('evidence that is larger than the whole quarantine is stored, and evicts nothing', async () => {
  const { th, dir, take } = open({ quarantine: { maxBytes: 100 } })
  take({ payload: 'small' })
  const large = take({ payload: 'x'.repeat(500) })
  await th.flush()
  expect([th.quarantine.count, th.quarantine.bytes]).toEqual([1, 7])
  expect(await revealed(dir, large)).toHaveLength(502)
})

test.each([
  ['long after it', 29 * DAY],
  // The file was begun three days before the capture, so it closes while the capture is recent.
  ['just after its file closed', DAY],
])('a repeat %s outlives the capture that it repeats', async (_, delayMs) => {
  const clock = shiftedClock()
  const { th, dir, take } = open({ clock, houndPool: {}, store: { vault: { maxAgeMs: 30 * DAY } } })
  const takeAfter = async (ms, payload) => {
    clock.shift(ms)
    const id = take({ payload })
    await th.flush()
    await th.houndPool.drain()
    await th.flush()
    return id
  }
  await takeAfter(0, 'other')
  const first = await takeAfter(3 * DAY, 'EXPLOIT')
  const repeats = [await takeAfter(delayMs, 'EXPLOIT'), await takeAfter(1000, 'EXPLOIT')]
  await takeAfter(30 * DAY - 60_000, 'later')

  expect(await listed(dir, '--trace-id', first)).toMatchObject([{ state: 'expired' }])
  for (const id of repeats) expect(await revealed(dir, id)).toBe('"EXPLOIT"')
  expect(await listed(dir, '--trace-id', repeats[0])).toMatchObject([
    { traceId: repeats[0], sightingCount: 1, analysis: { status: 'completed' } },
  ])
  expect(await verified(dir)).toMatchObject({ captured: 4, sightings: 1 })
})

test('a critical repeat of a low request is critical, and outlasts a flood of low ones', async () => {
  const { th, dir, take } = open({ store: { vault: { maxBytes: 65_536 } } })
  take(at('low', 'EXPLOIT'))
  const breach = flaggedScent(at('critical', 'EXPLOIT'))
  expect(th.agent.intercept(breach)).toMatchObject({ status: 'ignored', reason: 'duplicate' })
  for (const severity of ['critical', 'low']) take(at(severity, 'EXPLOIT'))
  expect(th.agent.getStats()).toMatchObject({ captured: 2, sightings: 2 })

  for (let count = 0; count < 100; count++) take(at('low', `${count}`.padEnd(1000)))
  await th.flush()
  expect(await listed(dir, '--severity', 'critical')).toMatchObject([
    { traceId: breach.id, sightingCount: 1 },
  ])
  expect(await revealed(dir, breach.id)).toBe('"EXPLOIT"')
})

test('the last of many repeats has its bytes, although they fill the vault several times', async () => {
  const { th, dir, take } = open({ store: { vault: { maxBytes: 65_536 } } })
  const ids = Array.from({ length: 3000 }, () => take({ payload: 'EXPLOIT' }))
  await th.flush()
  expect(await revealed(dir, ids.at(-1))).toBe('"EXPLOIT"')

  const { captured, sightings } = await verified(dir)
  expect([captured + sightings, captured < 100]).toEqual([3000, true])
})

test('a repeat that is on its way while its capture is erased brings its own bytes', async () => {
  // This clock's timers never fire, so the repeat waits in the queue until the flush.
  const { th, dir, take } = open({ clock: { now: Date.now, after: () => () => {} } })
  const first = take({ payload: 'EXPLOIT' })
  await th.flush()
  const repeat = take({ payload: 'EXPLOIT' })
  await cli(dir, 'erase', '--trace-id', first, '--reason', 'asked', '--yes')
  await th.flush()
  expect(await revealed(dir, repeat)).toBe('"EXPLOIT"')
})

test('a repeat that comes while an erasure of old evidence awaits consent keeps its bytes', async () => {
  const { th, dir, take } = open()
  take({ payload: 'EXPLOIT', timestamp: 1e12 })
  await th.flush()

  const store = new Store(dir)
  const operator = store.operator(store.findSigner({}), noteOf('old'))
  await operator.prepareErasure()
  const reader = await store.read()
  const selections = reader.logs.map((log) => [log, log.selectForErasure({ before: 1e12 + 1 })])
  const repeat = take({ payload: 'EXPLOIT' })
  await th.flush()
  await operator.erase(new Map(selections))
  reader.close()
  expect(await revealed(dir, repeat)).toBe('"EXPLOIT"')
})

test('an export says so if it leaves the sources of repeats out', async () => {
  const { th, dir, take } = open()
  for (const ip of ['192.0.2.1', '203.0.113.7']) take({ payload: 'EXPLOIT', source: { ip } })
  await th.flush()

  const outcomeOf = async (...filter) => {
    const { stdout, stderr } = await cli(dir, 'export', '--format', 'csv', ...filter)
    return [stdout.includes('203.0.113.7'), stderr.includes('Left out, as repeats')]
  }
  expect(await outcomeOf()).toEqual([false, true])
  expect(await outcomeOf('--since', '1d')).toEqual([true, false])
})
