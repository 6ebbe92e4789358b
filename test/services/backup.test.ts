// Backups with a real user who may not open everything, and onto a disk that is really small.

import { chownSync, mkdirSync, readdirSync, statfsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { nodeDisk, Store } from '../../packages/core/src/interfaces/store.ts'
import { cli, open, verified } from '../support/index.ts'
import { APP, directoryOf, installForEveryone } from '../support/other-user.ts'
import { smallDisk } from '../support/small-disk.ts'

const KIB = 1024
const HOST_SHARE_BYTES = 128 * KIB

test("a log and a key that are root's are named, and the rest is backed up", async () => {
  const { cliAs, startAs, remove } = installForEveryone()
  onTestFinished(remove)
  const dir = directoryOf(APP)
  const workers = [startAs(APP, dir), startAs(APP, dir)]
  for (const [index, worker] of workers.entries()) await worker.store(`trace-${index}`)
  for (const worker of workers) await worker.stop()
  const [log] = new Store(dir).logIds()
  for (const name of ['key', `logs/${log}`]) chownSync(join(dir, name), 0, 0)

  const to = directoryOf(APP)
  const { code, stdout } = await cliAs(APP, dir, 'backup', '--to', to)
  expect([code, stdout]).toEqual([1, expect.stringContaining('Backed up 1 log')])
  expect(stdout).toMatch(new RegExp(`FAILED: log ${log}: .*EACCES.*sudo chown`))
  expect(stdout).toMatch(/FAILED: key: .*EACCES/)
  expect(stdout).not.toContain('kept outside the store')
  expect(await verified(to)).toMatchObject({ captured: 1 })
})

test.each(['a new', 'an empty'])(
  "a backup to %s directory never takes the host's share of the disk",
  async (kind) => {
    const { th, dir, take } = open()
    for (let count = 0; count < 20; count++) take({ payload: `${count}`.padEnd(20_000) })
    th.shutdown()
    const { dir: to, freeBytes, resize } = smallDisk(1024 * KIB)
    const mount = dirname(to)
    const backUp = (disk) => {
      nodeDisk.remove(to)
      if (kind === 'an empty') mkdirSync(to)
      return new Store(dir, disk).backup(to)
    }
    await backUp(nodeDisk)
    const { blocks, bsize } = statfsSync(mount)
    const neededBytes = blocks * bsize - freeBytes()
    nodeDisk.remove(to)

    let leastFreeBytes = Number.POSITIVE_INFINITY
    const write = (...args) => {
      const written = nodeDisk.write(...args)
      leastFreeBytes = Math.min(leastFreeBytes, freeBytes())
      return written
    }
    // The first would fit if it took the host's share, and the second would not fit at all.
    for (const sizeBytes of [neededBytes + HOST_SHARE_BYTES - bsize, 256 * KIB]) {
      resize(sizeBytes)
      await expect(backUp({ ...nodeDisk, write })).rejects.toThrow(
        `must leave ${HOST_SHARE_BYTES} bytes to the host`,
      )
      expect(readdirSync(kind === 'an empty' ? to : mount)).toEqual([])
    }
    expect(leastFreeBytes).toBeGreaterThanOrEqual(HOST_SHARE_BYTES)
    expect(await cli(dir, 'backup', '--to', to)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/no backup was made .* too full/),
    })

    resize(neededBytes + HOST_SHARE_BYTES + 16 * KIB)
    expect(await backUp(nodeDisk)).toMatchObject({ ok: true, captured: 20 })
  },
)
