// On a disk so full that the reserve does not help, a run can open no log. It is still accounted for.

import { chownSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { cli, open, until, verified } from '../support/index.ts'
import { APP, installForEveryone, SUPERUSER } from '../support/other-user.ts'
import { ext4Disk, sendAndEnd, smallDisk } from '../support/small-disk.ts'

const MIB = 1024 * 1024
const SPARE_RUNS = 8
const EXIT = 'process.exit()'
const KILL = "process.kill(process.pid, 'SIGKILL')"

/** A store with no reserve, on a disk with no byte free. */
function storeWithNoRoom() {
  const { dir, fill, resize } = smallDisk(2 * MIB)
  open({ store: { dir } }).th.shutdown()
  rmSync(join(dir, 'reserve'))
  fill()
  return { dir, makeRoom: () => resize(4 * MIB) }
}

test.each([
  ['shutdowns', EXIT, 0],
  ['kills', KILL, 1],
])('more %s in a row than there are spares are all counted, once', async (_, ending, ends) => {
  const { dir, makeRoom } = storeWithNoRoom()
  const runs = SPARE_RUNS + 1
  for (let run = 0; run < runs; run++) await sendAndEnd(dir, ending)
  expect(await verified(dir)).toMatchObject({ gaps: 0, waitingGaps: 500 * runs })

  makeRoom()
  for (const _start of [1, 2]) open({ store: { dir } }).th.shutdown()
  expect(await verified(dir)).toMatchObject({
    gaps: 500 * runs,
    waitingGaps: 0,
    unannouncedEnds: ends,
  })
  expect(readdirSync(join(dir, 'spare-runs'))).toHaveLength(SPARE_RUNS)
})

test('workers that start together neither share a spare nor record one twice', async () => {
  const { dir, makeRoom } = storeWithNoRoom()
  const together = () => Promise.all([1, 2, 3, 4].map(() => sendAndEnd(dir, EXIT)))
  await together()
  makeRoom()
  await together()

  const { captured, sightings, gaps, waitingGaps } = await verified(dir)
  expect([captured + sightings + gaps, waitingGaps]).toEqual([8 * 500, 0])
})

test('a run that gets a log at last stores what waited, and records the run before it', async () => {
  const { dir, makeRoom } = storeWithNoRoom()
  await sendAndEnd(dir, KILL)
  const { th, take } = open({ store: { dir } })
  take()
  await until(async () => (await verified(dir)).waitingGaps === 501)

  makeRoom()
  await until(async () => (await verified(dir)).captured === 1)
  th.shutdown()
  open({ store: { dir } }).th.shutdown()
  expect(await verified(dir)).toMatchObject({ gaps: 500, waitingGaps: 0, unannouncedEnds: 1 })
})

test('a command that finds no room and no reserve says what to do', async () => {
  const { dir } = storeWithNoRoom()
  expect(await cli(dir, 'disk', 'clear', '--yes')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/ENOSPC.*a few hundred KiB/),
  })
})

test.skipIf(process.getuid() !== 0)('root has filled its own blocks of ext4 too', async () => {
  const { cliAs, startAs, remove } = installForEveryone()
  onTestFinished(remove)
  const { mount, fill, empty } = ext4Disk(32 * MIB)
  const dir = join(mount, 'store')
  chownSync(mount, APP.uid, APP.gid)
  async function runWith(id) {
    const application = startAs(APP, dir)
    await application.store(id)
    await application.stop()
  }

  await runWith('before')
  fill()
  await runWith('meanwhile')
  expect(await cliAs(APP, dir, 'disk', 'clear', '--yes')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/ENOSPC.*with sudo/),
  })
  expect(await cliAs(SUPERUSER, dir, 'disk', 'clear', '--yes')).toMatchObject({ code: 0 })

  empty()
  await runWith('after')
  expect(await verified(dir)).toMatchObject({ captured: 2, gaps: 1, unannouncedEnds: 0 })
})
