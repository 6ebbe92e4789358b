// Who held, read or exported evidence, and why, lasts as long as the evidence, and no longer.

import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { createTestTracehound } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { nodeDisk } from '../../packages/core/src/interfaces/store.ts'
import { flood, holds, SMALL_CAPS, storeOf, trailOf } from '../support/custody.ts'
import {
  cli,
  copyOf,
  DAY,
  filesWith,
  open,
  passSeconds,
  ROOT,
  saved,
  scratch,
  verified,
} from '../support/index.ts'

const TRACES = [
  ['kept', '192.0.2.1'],
  ['loose', '192.0.2.2'],
]
const TRAIL = [
  { type: 'hold', case: '88', reason: 'WHY-HELD', actor: expect.any(String) },
  { type: 'reveal', reason: 'WHY-READ', actor: expect.any(String) },
  { type: 'export', reason: 'WHY-EXPORTED', actor: expect.any(String) },
]

async function leaveTrail(dir) {
  await cli(dir, 'hold', '--trace-id', 'kept', '--case', '88', '--reason', 'WHY-HELD')
  await cli(dir, 'reveal', '--trace-id', 'kept', '--reason', 'WHY-READ')
  await cli(dir, 'export', '--trace-id', 'kept', '--format', 'csv', '--reason', 'WHY-EXPORTED')
  await cli(dir, 'reveal', '--trace-id', 'loose', '--reason', 'ABOUT-LOOSE')
}

/** Runs an application for three minutes, some days from now, with an age limit of one day. */
async function runLater(dir, days) {
  const limit = { maxAgeMs: DAY }
  const manual = createTestTracehound().clock
  const offsetMs = Date.now() + days * DAY - manual.now()
  const clock = { after: manual.after, now: () => manual.now() + offsetMs }
  const { th } = open({ clock, disk: nodeDisk, store: { dir, vault: limit, chain: limit } })
  await passSeconds(manual, 180)
  th.shutdown()
}

test('the trail of held evidence survives the caps and disk clear', async () => {
  const dir = storeOf(TRACES)
  await leaveTrail(dir)
  const app = open({ store: { dir, ...SMALL_CAPS } })
  await flood(app, 200)
  expect((await verified(dir)).logs[0].prunedEntries).toBeGreaterThan(100)
  expect(await trailOf(dir, 'kept')).toMatchObject(TRAIL)
  expect(filesWith(dir, 'ABOUT-LOOSE')).toEqual([])

  await cli(dir, 'disk', 'clear', '--yes')
  expect(await trailOf(dir, 'kept')).toMatchObject(TRAIL)
  expect(await holds(dir)).toMatchObject([{ case: '88', reason: 'WHY-HELD' }])
  const caseFile = (await cli(dir, 'export', '--trace-id', 'kept')).stdout
  expect((await cli(scratch(), 'verify', saved(caseFile))).code).toBe(0)

  await cli(dir, 'hold', 'release', '--case', '88')
  await cli(dir, 'disk', 'clear', '--yes')
  expect(filesWith(dir, 'WHY-')).toEqual([])
  await verified(dir)
})

test('reads that other logs and the access store record age with their evidence', async () => {
  const dir = storeOf(TRACES)
  // While the application has the first log, reads go to a second one.
  const { th } = open({ store: { dir } })
  await leaveTrail(dir)
  th.shutdown()
  renameSync(join(dir, 'key'), join(dir, 'key.away'))
  for (const id of ['kept', 'loose'])
    await cli(dir, 'reveal', '--trace-id', id, '--reason', `KEYLESS-${id}`)
  renameSync(join(dir, 'key.away'), join(dir, 'key'))

  await runLater(dir, 100)
  const keyless = { type: 'reveal', reason: 'KEYLESS-kept', inAccessStore: true }
  expect(await trailOf(dir, 'kept')).toMatchObject([...TRAIL, keyless])
  expect(
    ['ABOUT-LOOSE', 'KEYLESS-loose', '192.0.2.2'].flatMap((text) => filesWith(dir, text)),
  ).toEqual([])

  await cli(dir, 'hold', 'release', '--case', '88')
  await runLater(dir, 200)
  expect(['WHY-', 'KEYLESS', '192.0.2.1'].flatMap((text) => filesWith(dir, text))).toEqual([])
  await verified(dir)
  await verified(join(dir, 'access'))
})

test('the trail that release 0.1.0 wrote for held evidence survives too', async () => {
  const dir = copyOf(join(ROOT, 'test/fixtures/format-1/plain'))
  const before = await trailOf(dir, 'held')
  expect(before.filter(({ actor }) => actor).length).toBeGreaterThan(0)

  for (const app of [1, 2].map(() => open({ store: { dir, ...SMALL_CAPS } }))) await flood(app)
  await cli(dir, 'disk', 'clear', '--yes')
  const named = (steps) => steps.filter(({ actor }) => actor)
  expect(named(await trailOf(dir, 'held'))).toEqual(named(before))
  await verified(dir)
})
