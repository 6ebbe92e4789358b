// A vault file that remains only for a hold gives back the rest of its space.

import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { nodeDisk } from '../../packages/core/src/store/files/disk.ts'
import { cli, DAY, filesWith, listed, open, shiftedClock, verified } from '../support/index.ts'
import { smallDisk } from '../support/small-disk.ts'

const KIB = 1024
const OTHER_BYTES = 500 * KIB

/** One vault file with two held captures, each followed by a large one that is not held. */
async function storeWithHolds(heldBytes = 100) {
  const disk = smallDisk(4096 * KIB)
  const { th, take } = open({ store: { dir: disk.dir } })
  const held = ['FIRST', 'SECOND'].map((text) => {
    const id = take({ payload: text.padEnd(heldBytes) })
    take({ payload: `OTHER ${text.length}`.padEnd(OTHER_BYTES) })
    return id
  })
  th.shutdown()
  for (const id of held) await cli(disk.dir, 'hold', '--trace-id', id)
  return { ...disk, held }
}

async function expectOnly(dir, held) {
  expect((await listed(dir)).map(({ traceId }) => traceId).sort()).toEqual(held.toSorted())
  expect(filesWith(dir, 'OTHER')).toEqual([])
  expect(readdirSync(join(dir, 'tmp')).filter((name) => name.endsWith('.sparse'))).toEqual([])
  await verified(dir)
}

test('disk clear frees a full disk in spite of holds, and one can then be released', async () => {
  const { dir, fill, freeBytes, held } = await storeWithHolds()
  fill()
  expect(await cli(dir, 'disk', 'clear', '--yes')).toMatchObject({ code: 0 })
  expect(freeBytes()).toBeGreaterThan(1.8 * OTHER_BYTES)
  await expectOnly(dir, held)

  // This erases the holes again, and there is no room to fill them.
  fill()
  expect(await cli(dir, 'hold', 'release', '--trace-id', held[0])).toMatchObject({ code: 0 })
  expect(filesWith(dir, 'FIRST')).toEqual([])
  await expectOnly(dir, held.slice(1))
})

test('with no room for a copy of what is held, the rest is still erased', async () => {
  const { dir, fill, held } = await storeWithHolds(300 * KIB)
  fill()
  expect(await cli(dir, 'disk', 'clear', '--yes')).toMatchObject({ code: 0 })
  await expectOnly(dir, held)
})

test.each([
  ['before', false],
  ['after', true],
])('the age limit frees the space although the disk died %s the rename', async (_, isRenamed) => {
  const { dir, freeBytes, held } = await storeWithHolds()
  const freeBefore = freeBytes()
  const clock = shiftedClock()
  const store = { dir, vault: { maxAgeMs: DAY } }
  clock.shift(2 * DAY)

  let isDead = false
  const operations = Object.entries(nodeDisk).map(([name, operation]) => [
    name,
    (...args) => {
      if (name === 'rename' && args[0].endsWith('.sparse')) {
        if (isRenamed) operation(...args)
        isDead = true
      }
      // The lock is still released, because this process lives on.
      const isRelease = name === 'write' ? args[1].length === 1 : /locks/.test(args[0])
      if (!isDead || isRelease || name === 'close') return operation(...args)
      throw Object.assign(new Error('EIO'), { code: 'EIO' })
    },
  ])
  for (const disk of [Object.fromEntries(operations), undefined]) {
    const { th } = open({ clock, store, disk })
    await th.flush().catch(() => {})
    th.shutdown()
  }

  expect(isDead).toBe(true)
  expect(freeBytes() - freeBefore).toBeGreaterThan(1.8 * OTHER_BYTES)
  await expectOnly(dir, held)
})
