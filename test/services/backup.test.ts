// Backups with a real user who may not open everything.

import { chownSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { verified } from '../support/index.ts'
import { APP, directoryOf, installForEveryone } from '../support/other-user.ts'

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
