// While the disk refuses every write, nothing is lost silently and nothing is reported twice.

import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, onTestFinished, test } from 'vitest'
import { nodeDisk, Store } from '../../packages/core/src/interfaces/store.ts'
import { open, passSeconds, scratch, verified } from '../support/index.ts'

/** An instance on a disk whose `operation` fails for as long as `control.isFailing` is set. */
function onFailingDisk(dir, operation, control) {
  const failing = (...args) => {
    if (control.isFailing) throw Object.assign(new Error('EIO'), { code: 'EIO' })
    return nodeDisk[operation](...args)
  }
  const rateLimit = { maxRequests: 1, windowMs: 3_600_000 }
  const disk = { ...nodeDisk, [operation]: failing }
  const th = createTestTracehound({ disk, rateLimit, store: { dir } })
  onTestFinished(() => th.shutdown())
  return th
}

/** Stores one request, and refuses 30 more during half a minute in which no write succeeds. */
async function refusedInOutage() {
  const dir = scratch()
  const control = { isFailing: false }
  const th = onFailingDisk(dir, 'write', control)
  th.agent.intercept(flaggedScent())
  await th.flush()
  control.isFailing = true
  await passSeconds(th.clock, 30, () => th.agent.intercept(flaggedScent()))
  return { th, dir, control }
}

test('counts that an outage keeps off the disk until the shutdown are reported as lost', async () => {
  const { th } = await refusedInOutage()
  th.shutdown()
  expect(th.snapshot().counters.scents_lost).toBe(30)
})

test('the same counts are a gap, and are not lost, if the disk comes back', async () => {
  const { th, dir, control } = await refusedInOutage()
  control.isFailing = false
  await passSeconds(th.clock, 2)
  expect(th.snapshot().health).toBe('healthy')
  th.shutdown()
  expect([th.snapshot().counters.scents_lost, (await verified(dir)).gaps]).toEqual([0, 30])
})

test('a kill is reported once, however often its record fails to be committed', async () => {
  const { th: running, dir } = open()
  await running.flush()
  // A backup of a running store has a run that never announced its end.
  const restored = `${scratch()}/restored`
  await new Store(dir).backup(restored)

  const control = { isFailing: true }
  const th = onFailingDisk(restored, 'sync', control)
  await passSeconds(th.clock, 10)
  control.isFailing = false
  await passSeconds(th.clock, 10)
  th.shutdown()
  const { unannouncedEnds } = await verified(restored)
  expect([unannouncedEnds, th.snapshot().counters.unannounced_ends]).toEqual([1, 1])
})
