// On a disk that is really full, the host keeps some space, removals work, and losses are counted.

import { expect, test } from 'vitest'
import {
  cli,
  DAY,
  filesWith,
  listed,
  open,
  shiftedClock,
  until,
  verified,
} from '../support/index.ts'
import { sendAndEnd, smallDisk } from '../support/small-disk.ts'

const KIB = 1024
const DISK_BYTES = 2048 * KIB
const isFlushed = (th) =>
  th.flush().then(
    () => true,
    () => false,
  )

/** Captures until the store refuses, and returns how many scents were taken. */
async function captureUntilFull({ th, take }, payloadBytes = 20_000) {
  const before = th.agent.getStats().flagged
  do take({ payload: `${th.agent.getStats().flagged}`.padEnd(payloadBytes) })
  while (await isFlushed(th))
  return th.agent.getStats().flagged - before
}

test.each([
  ['by default', undefined, 128 * KIB],
  ['as store.minFreeBytes says', 1024 * KIB, 1024 * KIB],
])('the store leaves the host free space, %s', async (_, minFreeBytes, expectedBytes) => {
  const { dir, freeBytes, resize } = smallDisk(DISK_BYTES)
  const running = open({ store: { dir, minFreeBytes } })
  const { th } = running
  const sent = await captureUntilFull(running)
  expect(Math.abs(freeBytes() - expectedBytes)).toBeLessThan(32 * KIB)
  expect(th.snapshot()).toMatchObject({
    health: 'critical',
    reasons: [{ code: 'store_failed', message: expect.stringContaining('store.minFreeBytes') }],
  })

  resize(2 * DISK_BYTES)
  await until(() => th.snapshot().health === 'healthy')
  expect(await verified(dir)).toMatchObject({ captured: sent, gaps: 0 })
})

test.each([
  ['beside the application', false],
  ['while it is stopped', true],
])('hold, erase and disk clear work with no byte free, %s', async (_, isStopped) => {
  const { dir, fill } = smallDisk(DISK_BYTES)
  const { th, take } = open({ store: { dir } })
  const held = take({ payload: 'HELD' })
  take({ payload: 'PERSONAL', source: { ip: '203.0.113.77' } })
  take({ payload: 'OTHER', threat: { severity: 'low' } })
  await th.flush()
  if (isStopped) th.shutdown()

  for (const command of [
    `reveal --trace-id ${held}`,
    `hold --trace-id ${held}`,
    'erase --ip 203.0.113.77 --reason asked --yes',
    'disk clear --yes',
  ]) {
    fill()
    expect(await cli(dir, ...command.split(' ')), command).toMatchObject({ code: 0 })
  }
  expect(['PERSONAL', 'OTHER'].flatMap((text) => filesWith(dir, text))).toEqual([])
  expect(await listed(dir)).toMatchObject([{ traceId: held, held: true }])
  await verified(dir)
})

test('the age limit frees a disk with no byte free, in idle logs too, and storing goes on', async () => {
  const { dir, fill } = smallDisk(DISK_BYTES)
  const clock = shiftedClock()
  const options = { clock, store: { dir, vault: { maxAgeMs: DAY } } }
  const workers = [open(options), open(options)]
  for (const { th, take } of workers) {
    take({ payload: 'OLD'.padEnd(300_000) })
    th.shutdown()
  }

  fill()
  clock.shift(2 * DAY)
  const { th, take } = open(options)
  const id = take()
  await until(() => isFlushed(th))
  await until(() => filesWith(dir, 'OLD ').length === 0)
  expect(await listed(dir)).toMatchObject([{ traceId: id }])
  await verified(dir)
})

test.each([
  ['a shutdown', 'process.exit()', 0],
  ['a kill', "process.kill(process.pid, 'SIGKILL')", 1],
])('what a full disk cost is a gap after %s', async (_, ending, kills) => {
  const { dir, fill, resize } = smallDisk(DISK_BYTES)
  open({ store: { dir } }).th.shutdown()

  // Each run finds the disk full, holds some traces in memory, and sheds the rest.
  for (const _run of [1, 2, 3]) {
    fill()
    await sendAndEnd(dir, ending)
  }

  resize(2 * DISK_BYTES)
  open({ store: { dir } }).th.shutdown()
  expect(await verified(dir)).toMatchObject({ captured: 0, gaps: 1500, unannouncedEnds: 3 * kills })
})

test('with no flush, the traces that wait for a full disk are counted where a kill spares them', async () => {
  const { dir, fill } = smallDisk(DISK_BYTES)
  const { th, take } = open({ store: { dir } })
  fill()
  take()
  await until(() => th.snapshot().health === 'critical')
  for (const _ of [1, 2, 3]) take()
  await until(async () => (await verified(dir)).waitingGaps === 4)
})

test('the entries of cleared evidence do not fill a small disk for good', async () => {
  const { dir } = smallDisk(1024 * KIB)
  const running = open({ store: { dir } })
  const captures = []
  for (const _ of [1, 2, 3]) {
    captures.push(await captureUntilFull(running, 10))
    await cli(dir, 'disk', 'clear', '--yes')
  }
  expect(Math.min(...captures)).toBeGreaterThan(captures[0] / 2)
  await verified(dir)
})

test('erase says that it cannot reach the traces that wait for room', async () => {
  const { dir, fill } = smallDisk(DISK_BYTES)
  const { th, take } = open({ store: { dir } })
  const from = { source: { ip: '203.0.113.77' } }
  take(from)
  await th.flush()
  fill()
  take(from)
  expect(await isFlushed(th)).toBe(false)

  const erased = await cli(dir, 'erase', '--ip', '203.0.113.77', '--reason', 'asked', '--yes')
  expect(erased).toMatchObject({ code: 0, stdout: expect.stringContaining('1 trace in memory') })
})

test('store.maxBytes frees a disk with no byte free, while no request is waiting', async () => {
  const { dir, fill } = smallDisk(4 * DISK_BYTES)
  const { th, take } = open({ store: { dir, maxBytes: DISK_BYTES } })
  const other = open({ store: { dir } })
  for (let count = 0; count < 10; count++) {
    take({ payload: `LOW ${count}`.padEnd(100_000), threat: { severity: 'low' } })
  }
  await th.flush()

  other.take({ ingressBytes: Buffer.alloc(900_000) })
  other.th.shutdown()
  fill()
  await until(() => filesWith(dir, 'LOW 0').length === 0)
  expect(th.snapshot().health).toBe('healthy')
})
