// The cap on the whole store, when what must go first lies in the log of a worker that is busy.

import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { open } from '../support/index.ts'
import { JumpingClock } from '../year/clock.ts'
import { FileSystem, VOLUME } from '../year/disk.ts'

test('a higher severity does not go in place of a lower one in a locked log', async () => {
  const disk = new FileSystem()
  const clock = new JumpingClock(setImmediate).view(() => true)
  const store = { dir: `${VOLUME}/store`, maxBytes: 2 ** 20 }
  const workers = { low: open({ disk, clock, store }), medium: open({ disk, clock, store }) }
  async function write(severity: 'low' | 'medium', count: number): Promise<void> {
    const threat = { category: 'injection', severity }
    for (let at = 0; at < count; at++) {
      workers[severity].take({ threat, payload: `${severity} ${at} `.padEnd(10_000) })
    }
    await workers[severity].th.flush()
  }

  // No time passes, so the first worker does not get to remove its part.
  await write('low', 45)
  await write('medium', 75)

  // Beside the reserve, the store has room for about 60 of them once the low ones have gone.
  const vaults = disk.filesUnder(store.dir).map((path) => disk.contentOf(path).toString('latin1'))
  expect(vaults.join().match(/medium \d+ /g)?.length).toBeGreaterThan(50)
})
