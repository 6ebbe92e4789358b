// One writer looks after the logs of others. That must not double their counts, fork a copy, or
// cost its own evidence.

import { readFileSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { nodeDisk } from '../../packages/core/src/store/files/disk.ts'
import {
  cli,
  DAY,
  filesUnder,
  open,
  scratch,
  shiftedClock,
  until,
  verified,
} from '../support/index.ts'

/** An instance whose timers, and so whose heartbeats, run only when its clock is advanced. */
const paused = (dir, disk = nodeDisk) =>
  createTestTracehound({ disk, store: { dir }, rateLimit: { maxRequests: 1 } })

/** Makes the one lock in `folder` look like that of another container, last touched at `time`. */
function asOtherContainer(folder, time) {
  const [lock] = filesUnder(folder)
  const owner = JSON.parse(readFileSync(lock, 'utf8'))
  writeFileSync(lock, JSON.stringify({ ...owner, space: 'another container' }))
  utimesSync(lock, new Date(time), new Date(time))
}

test('gaps are counted once, although their writer was taken for dead', async () => {
  const dir = scratch()
  const th = paused(dir)
  const refuse = async (count) => {
    for (let sent = 0; sent < count; sent++) th.agent.intercept(flaggedScent())
    th.clock.advance(25)
    await new Promise(setImmediate)
  }
  await refuse(2)
  await refuse(1000)
  asOtherContainer(join(dir, 'locks'), Date.now() - 60_000)
  open({ store: { dir } }).th.shutdown()

  await refuse(7)
  await th.flush().catch(() => th.flush())
  th.shutdown()
  expect(await verified(dir)).toMatchObject({ captured: 1, gaps: 1008, waitingGaps: 0 })
})

test('a lock that a dead container dated a year ahead does not keep its log', async () => {
  const dir = scratch()
  const th = paused(dir)
  const { traceId } = th.agent.intercept(flaggedScent()).handle
  await th.flush()
  asOtherContainer(join(dir, 'locks'), Date.now() + 365 * DAY)

  const erased = await cli(dir, 'erase', '--trace-id', traceId, '--reason', 'asked', '--yes')
  expect([erased.code, (await verified(dir)).unannouncedEnds]).toEqual([0, 1])
  th.shutdown()
})

test("another log's unreadable run file does not stop the writer", async () => {
  const { th: other, dir } = open()
  const unreadable = join('runs', other.auditChain.origin.slice(-16))
  const failing = (path, mode) => {
    if (path.endsWith(unreadable)) throw Object.assign(new Error(`EIO: ${path}`), { code: 'EIO' })
    return nodeDisk.open(path, mode)
  }
  const th = paused(dir, { ...nodeDisk, open: failing })
  await th.flush()
  expect(th.snapshot().counters['faults.store_failed']).toBeUndefined()
  expect(th.snapshot().reasons).toMatchObject([{ code: 'log_inaccessible' }])
  th.shutdown()
})

test('on a restored host, a shipped log is not extended until its evidence is too old', async () => {
  const { th, dir, take } = open()
  take()
  await th.flush()
  const log = th.auditChain.origin.slice(-16)
  new Store(dir).setArchivePosition(log, { accepted: 1, resumeAt: [] })
  const restored = join(scratch(), 'restored')
  await new Store(dir).backup(restored)

  const checkpointAfter = (ms) => {
    const store = { dir: restored, vault: { maxAgeMs: 30 * DAY } }
    open({ clock: shiftedClock(ms), store }).th.shutdown()
    return new Store(restored).checkpointText(log)
  }
  expect(checkpointAfter(DAY)).toBe(th.auditChain.checkpoint)
  expect(checkpointAfter(31 * DAY)).not.toBe(th.auditChain.checkpoint)
  expect(new Store(restored).committed(log).state.vault).toEqual([])
})

test("recording a worker's kill leaves its evidence and its settings as they are", async () => {
  const { th: small, dir } = open({ store: { vault: { maxBytes: 65_536 } } })
  const large = paused(dir)
  for (let number = 0; number < 20; number++) {
    const source = { ip: `192.0.2.${number}` }
    large.agent.intercept(flaggedScent({ source, payload: String(number).padEnd(10_000) }))
  }
  await large.flush()
  const log = large.auditChain.origin.slice(-16)
  const { settings, vault } = new Store(dir).committed(log).state

  asOtherContainer(join(dir, 'locks', log), Date.now() - 60_000)
  await until(() => small.snapshot().counters.unannounced_ends === 1)
  small.shutdown()
  expect(new Store(dir).committed(log).state).toMatchObject({ settings, vault })
  large.shutdown()
})
