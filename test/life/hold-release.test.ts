// Where holds meet retention.

import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { manualClock } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { nodeDisk } from '../../packages/core/src/interfaces/store.ts'
import { cli, filesUnder, filesWith, listed, open, until, verified } from '../support/index.ts'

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

test('a hold does not count what retention removed while its order was waiting', async () => {
  // This writer runs only when it is flushed, so the order waits for that.
  const store = { vault: { maxBytes: 65_536 } }
  const { th, dir, take } = open({ clock: manualClock(), disk: nodeDisk, store })
  const send = (ip, count) => {
    for (let sent = 0; sent < count; sent++) {
      take({ source: { ip }, payload: `${th.agent.getStats().total}`.padEnd(5000) })
    }
    return th.flush()
  }
  for (let count = 0; count < 10; count++) await send('192.0.2.7', 1)

  let result: Awaited<ReturnType<typeof cli>> | undefined
  cli(dir, 'hold', '--ip', '192.0.2.7', '--json').then((ended) => {
    result = ended
  })
  const inbox = join(dir, 'inbox')
  await until(() => existsSync(inbox) && filesUnder(inbox).length > 0)
  await send('192.0.2.8', 6)
  await until(() => th.flush().then(() => result))

  const held = (await listed(dir, '--ip', '192.0.2.7')).filter((row) => row.held)
  expect([held.length > 0, held.length < 10]).toEqual([true, true])
  expect(result).toMatchObject({ code: 0, json: { captures: held.length } })
})
