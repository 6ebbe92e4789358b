// Gaps count every scent exactly, and name the heaviest sources in bounded memory.

import { expect, test } from 'vitest'
import { GapTally } from './gap-tally.js'

test('each reason and severity has a gap of its own, which spans its times', () => {
  const tally = new GapTally()
  tally.addScent('pressure', 3, 50, '192.0.2.1')
  tally.addScent('error', 0, 60, undefined)
  tally.addScent('pressure', 3, 20, '192.0.2.1')
  tally.addScent('pressure', 1, 70, '192.0.2.2')

  expect(tally.scents).toBe(4)
  expect(tally.take()).toMatchObject([
    { reason: 'pressure', severity: 'medium', count: 1, from: 70, to: 70 },
    { reason: 'pressure', severity: 'critical', count: 2, from: 20, to: 50 },
    { reason: 'error', severity: 'low', count: 1, from: 60, to: 60, sources: [] },
  ])
  expect(tally).toMatchObject({ isEmpty: true, scents: 0 })
  expect(tally.take()).toEqual([])
})

test('an outage is a gap even if it lost nothing', () => {
  const tally = new GapTally()
  tally.addStoreFailure(100, 0)
  expect(tally).toMatchObject({ isEmpty: false, scents: 0 })

  tally.addStoreFailure(900, 7)
  expect(tally.scents).toBe(7)
  expect(tally.take()).toEqual([
    { reason: 'store_failed', severity: 'low', count: 7, from: 100, to: 900, sources: [] },
  ])
})

test('a gap names its five heaviest sources, heaviest first', () => {
  const tally = new GapTally()
  for (const count of [3, 7, 1, 5, 2, 6, 4]) {
    for (let sent = 0; sent < count; sent++) tally.addScent('rate_limited', 0, 0, `10.0.0.${count}`)
  }

  const [gap] = tally.take()
  expect(gap.sources).toEqual([7, 6, 5, 4, 3].map((count) => ({ ip: `10.0.0.${count}`, count })))
})

test('a heavy source that comes late is found among thousands of others', () => {
  const tally = new GapTally()
  for (let scent = 0; scent < 3300; scent++) {
    const isHeavy = scent >= 300 && scent % 10 === 0
    tally.addScent('pressure', 0, 0, isHeavy ? '203.0.113.9' : `2001:db8::${scent}`)
  }

  // It sent 300. Its count may fall short by a 33rd of all scents, and does once places run out.
  const [gap] = tally.take()
  expect(gap.count).toBe(3300)
  expect(gap.sources[0].ip).toBe('203.0.113.9')
  expect(gap.sources[0].count).toBeGreaterThanOrEqual(200)
  expect(gap.sources[0].count).toBeLessThan(300)
})
