// Reading a copy of a store leaves the copied logs as they are, and changing one is never silent.

import { execFileSync } from 'node:child_process'
import { appendFileSync, existsSync, readFileSync, renameSync } from 'node:fs'
import { join, relative } from 'node:path'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { cli, copyOf, filesUnder, filesWith, open, saved, scratch } from '../support/index.ts'

const logsOf = (dir) => new Store(dir).logIds()
const contents = (dir) =>
  filesUnder(join(dir, 'logs')).map((path) => [relative(dir, path), readFileSync(path)])

/** Runs an application that takes one scent, and returns the id of the log that it wrote. */
function runOn(dir, fields = {}) {
  const { th, take } = open({ store: { dir } })
  take(fields)
  th.shutdown()
  return th.auditChain.origin.split('/')[1]
}

async function backupOf(dir) {
  return (await new Store(dir).backup(scratch())).to
}

function untarredCopyOf(dir) {
  const copy = scratch()
  execFileSync('tar', ['-x', '-C', copy], { input: execFileSync('tar', ['-c', '-C', dir, '.']) })
  return copy
}

test.each([
  ['a backup of a running store', backupOf, true],
  ['a plain copy of a running store', copyOf, true],
  ['a stopped store out of a tar file', untarredCopyOf, false],
])('reading %s records the access beside its logs', async (_, makeCopy, isRunning) => {
  const { th, dir, take } = open()
  const id = take({ payload: 1 })
  await th.flush()
  if (!isRunning) th.shutdown()
  const copy = await makeCopy(dir)
  const chainFile = filesUnder(copy).find((path) => path.includes('chain'))
  appendFileSync(chainFile, 'a tail')
  const before = contents(copy)

  expect(await cli(copy, 'reveal', '--trace-id', id)).toMatchObject({
    stdout: '1',
    stderr: expect.stringContaining(join(copy, 'access')),
  })
  const caseFile = saved((await cli(copy, 'export')).stdout)
  expect(contents(copy)).toEqual(before)
  expect(new Store(join(copy, 'access')).verify()).toMatchObject({ ok: true, logs: { length: 1 } })
  const checked = await cli(copy, 'verify', caseFile, '--json', '--key', th.auditChain.verifierKey)
  expect(checked.json).toMatchObject({ ok: true, sealed: true })
})

test('a store that was moved is no copy', async () => {
  const [dir, moved] = [scratch(), join(scratch(), 'moved')]
  runOn(dir, { id: 'moved' })
  renameSync(dir, moved)
  expect(await cli(moved, 'reveal', '--trace-id', 'moved')).toMatchObject({ code: 0, stderr: '' })
  expect([logsOf(moved).length, existsSync(join(moved, 'access'))]).toEqual([1, false])
})

test('an erasure on a copy works and says so, and the copy stays a copy', async () => {
  const dir = scratch()
  runOn(dir, { id: 'erased', payload: 'PERSONAL' })
  const copy = copyOf(dir)
  const { code, stderr } = await cli(
    copy,
    'erase',
    '--trace-id',
    'erased',
    '--reason',
    'r',
    '--yes',
  )
  expect([code, stderr.match(/is a copy of a store/g).length]).toEqual([0, 1])
  expect([filesWith(copy, 'PERSONAL'), filesWith(dir, 'PERSONAL').length]).toEqual([[], 1])
  expect([new Store(copy).isCopy(), new Store(dir).isCopy()]).toEqual([true, false])
})

test('an application goes on in a copied log, unless that log has been shipped', async () => {
  const dir = scratch()
  const log = runOn(dir, { id: 'old' })
  const unshipped = await backupOf(dir)
  expect([runOn(unshipped), new Store(unshipped).isCopy()]).toEqual([log, false])

  new Store(dir).setArchivePosition(log, { accepted: 1, resumeAt: [] })
  expect(runOn(dir)).toBe(log)
  for (const restored of [copyOf(dir), await backupOf(dir)]) {
    const checkpoint = new Store(restored).checkpointText(log)
    const { th } = open({ store: { dir: restored } })
    await th.flush()
    // The new log has a writer, so the copied one is the only free log for the access.
    expect((await cli(restored, 'reveal', '--trace-id', 'old')).code).toBe(0)
    expect([new Store(restored).checkpointText(log), logsOf(restored).length]).toEqual([
      checkpoint,
      3,
    ])
  }
})

test('a running application leaves a log that has diverged, and loses nothing', async () => {
  const { th, dir, take } = open()
  take({ payload: 'repeated' })
  await th.flush()
  const store = new Store(dir)
  const [log] = store.logIds()
  store.divergence(log).markDiverged()
  take({ payload: 'repeated' })
  await th.flush()
  take({ payload: 'repeated' })
  await th.flush()
  expect([th.auditChain.origin.endsWith(log), th.snapshot().health]).toEqual([false, 'healthy'])
  th.shutdown()

  expect(runOn(dir)).not.toBe(log)
  // A hold opens the old log, which would record a run that had not been ended.
  expect((await cli(dir, 'hold', '--before', '2999-01-01')).code).toBe(0)
  expect((await cli(dir, 'verify')).stdout).not.toContain('unannounced')
  const { ok, captured, sightings, gaps, logs } = store.verify()
  expect([ok, captured + sightings, gaps, logs.length]).toEqual([true, 4, 0, 2])
})
