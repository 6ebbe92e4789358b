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

/** A writer that runs only when it is flushed, so that an order waits for that. */
function openSlowWriter() {
  const store = { vault: { maxBytes: 65_536 } }
  const { th, dir, take } = open({ clock: manualClock(), disk: nodeDisk, store })
  const send = (ip, count) => {
    for (let sent = 0; sent < count; sent++) {
      take({ source: { ip }, payload: `${th.agent.getStats().total}`.padEnd(5000) })
    }
    return th.flush()
  }

  /** Runs `hold`, and calls `meanwhile` when its order is waiting. */
  const hold = async (flags, meanwhile = () => {}) => {
    let result: Awaited<ReturnType<typeof cli>> | undefined
    const inbox = join(dir, 'inbox')
    const hasOrder = () => existsSync(inbox) && filesUnder(inbox).some((f) => f.endsWith('.order'))
    cli(dir, 'hold', ...flags, '--json').then((ended) => {
      result = ended
    })
    await until(hasOrder)
    await meanwhile()
    await until(() => th.flush().then(() => result))
    return result
  }
  return { th, dir, take, send, hold }
}

test('a hold does not count what retention removed while its order was waiting', async () => {
  const { dir, send, hold } = openSlowWriter()
  for (let count = 0; count < 10; count++) await send('192.0.2.7', 1)
  const result = await hold(['--ip', '192.0.2.7'], () => send('192.0.2.8', 6))

  const held = (await listed(dir, '--ip', '192.0.2.7')).filter((row) => row.held)
  expect([held.length > 0, held.length < 10]).toEqual([true, true])
  expect(result).toMatchObject({ code: 0, json: { captures: held.length } })
  expect(result.stderr).toContain(`retention removed ${10 - held.length} matching captures`)
})

test('nor does it count a trace that went from a file which another hold keeps', async () => {
  const { th, take, send, hold } = openSlowWriter()
  const [kept, lost] = ['kept', 'lost'].map((payload) => take({ payload }))
  await th.flush()
  await hold(['--trace-id', kept])

  const result = await hold(['--trace-id', lost], () => send('192.0.2.8', 20))
  expect(result.stderr).toContain('retention removed 1 matching capture')
  expect(result.stderr).toContain('no stored evidence matches')
})
