// What a release does to evidence that only its hold has kept from retention.

import { expect, test } from 'vitest'
import { cli, filesWith, open, verified } from '../support/index.ts'

test('overdue evidence goes when it is released, although its file has another hold', async () => {
  const { th, dir, take } = open({ store: { vault: { maxBytes: 65_536 } } })
  const released = take({ payload: 'RELEASED' })
  const held = take({ payload: 'STILL HELD' })
  await th.flush()
  for (const id of [released, held]) await cli(dir, 'hold', '--trace-id', id)
  for (let count = 0; count < 10; count++) {
    take({ payload: String(count).repeat(10_000) })
    await th.flush()
  }
  expect(filesWith(dir, 'RELEASED')).toHaveLength(1)

  await cli(dir, 'hold', 'release', '--trace-id', released)
  expect(filesWith(dir, 'RELEASED')).toEqual([])
  expect(filesWith(dir, 'STILL HELD')).toHaveLength(1)
  await verified(dir)
})
