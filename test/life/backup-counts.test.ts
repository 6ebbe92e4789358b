// A backup keeps the counts that no chain has yet, and never has one of them twice.

import { join } from 'node:path'
import { expect, test } from 'vitest'
import { nodeDisk, Store } from '../../packages/core/src/interfaces/store.ts'
import { SpareRun } from '../../packages/core/src/store/files/spare-runs.ts'
import { cli, open, scratch, verified } from '../support/index.ts'

const COUNT = 7
const newPath = () => join(scratch(), 'backup')

/** A stopped store, with the counts of a run that could open no log. */
function storeWithSpareCounts() {
  const { th, dir } = open()
  th.shutdown()
  const spare = SpareRun.take({ disk: nodeDisk, dir })
  const counts = [{ reason: 'backlog', severity: 'high', count: COUNT, from: 1, to: 2 }]
  spare.write({ gaps: { totalGaps: 0, counts } }, true)
  spare.giveBack()
  return dir
}

test('the counts of a start on a full disk are recorded once after a restore', async () => {
  const to = newPath()
  await new Store(storeWithSpareCounts()).backup(to)
  expect(await verified(to)).toMatchObject({ gaps: 0, waitingGaps: COUNT })

  for (const _start of [1, 2]) open({ store: { dir: to } }).th.shutdown()
  expect(await verified(to)).toMatchObject({ gaps: COUNT, waitingGaps: 0, unannouncedEnds: 0 })
})

test('whenever an application records those counts, the backup has them at most once', async () => {
  const totals = new Set()
  for (let startAt = 0, hasStarted = true; hasStarted; startAt++) {
    const dir = storeWithSpareCounts()
    let opened = 0
    const openFile = (path, mode) => {
      const file = nodeDisk.open(path, mode)
      if (path.startsWith(dir) && opened++ === startAt) open({ store: { dir } }).th.shutdown()
      return file
    }
    const to = newPath()
    await new Store(dir, { ...nodeDisk, open: openFile }).backup(to)
    hasStarted = opened > startAt
    const { gaps, waitingGaps } = new Store(to).verify()
    totals.add(gaps + waitingGaps)
  }
  expect(Math.max(...totals)).toBe(COUNT)
})

test('a spare that becomes a run file while it is being copied is left out', async () => {
  const dir = storeWithSpareCounts()
  const spare = SpareRun.takeLeftOver({ disk: nodeDisk, dir })
  spare.write({ gaps: { totalGaps: 0, counts: spare.inherited } }, true)
  const openFile = (path, mode) => {
    const file = nodeDisk.open(path, mode)
    const isTaken = path.startsWith(dir) && path.includes(`.${process.pid}.`)
    if (isTaken) spare.becomeRunFile(new Store(dir).logIds()[0])
    return file
  }
  const to = newPath()
  await new Store(dir, { ...nodeDisk, open: openFile }).backup(to)
  expect(await verified(to)).toMatchObject({ waitingGaps: 0 })
})

test('a store that ships keeps them out, since its archive would get them twice', async () => {
  const store = new Store(storeWithSpareCounts())
  store.setArchivePosition(store.logIds()[0], { accepted: 1, resumeAt: [] })
  const to = newPath()
  await store.backup(to)
  expect(await verified(to)).toMatchObject({ waitingGaps: 0 })
})

test.each([
  ['running', 1],
  ['stopped', 0],
])('a restore of a %s store records %i unannounced ends, erased or not', async (state, ends) => {
  const { th, dir, take } = open()
  const id = take()
  await th.flush()
  if (state === 'stopped') th.shutdown()

  for (const isErased of [false, true]) {
    const to = newPath()
    await new Store(dir).backup(to)
    expect(await verified(to)).toMatchObject({ unannouncedEnds: 0 })
    if (isErased) await cli(to, 'erase', '--trace-id', id, '--reason', 'asked', '--yes')
    open({ store: { dir: to } }).th.shutdown()
    expect(await verified(to)).toMatchObject({ unannouncedEnds: ends })
  }
})
