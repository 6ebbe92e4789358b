// Retention and health on a full disk, while no request is waiting to show that it is full.

import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { open } from '../support/index.ts'
import { DAY_MS, JumpingClock } from '../year/clock.ts'
import { FileSystem, VOLUME } from '../year/disk.ts'

test('the age limit is applied on a full disk when no request comes', async () => {
  const disk = new FileSystem()
  const clock = new JumpingClock(setImmediate)
  const dir = `${VOLUME}/store`
  const store = { dir, vault: { maxAgeMs: DAY_MS } }
  const { th, take } = open({ disk, clock: clock.view(() => true), store })
  const hasEvidence = (): boolean =>
    disk.filesUnder(dir).some((path) => disk.contentOf(path).includes('OLD EVIDENCE'))
  take({ payload: 'OLD EVIDENCE' })
  await th.flush()
  expect(hasEvidence()).toBe(true)

  disk.fill(0)
  await clock.jump(2 * DAY_MS)
  await clock.pass(5000)
  expect(hasEvidence()).toBe(false)
})

test('health is critical while the disk is full, although no request comes', async () => {
  const disk = new FileSystem()
  const clock = new JumpingClock(setImmediate)
  const store = { dir: `${VOLUME}/store`, vault: { maxAgeMs: 60_000 } }
  const start = () => open({ disk, clock: clock.view(() => true), store })
  const { th, logged } = start()
  const full = { health: 'critical', reasons: [{ code: 'store_failed' }] }

  disk.fill(100_000)
  await clock.pass(10_000)
  await th.flush()
  expect(th.snapshot()).toMatchObject(full)
  expect(logged.map(({ code }) => code)).toEqual(['store_failed'])
  expect(start().th.snapshot()).toMatchObject(full)

  disk.makeRoom()
  await clock.pass(1000)
  expect(th.snapshot().health).toBe('healthy')
})
