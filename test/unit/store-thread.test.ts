// The store's thread can die, and its log can be taken from it. Neither may tie a scent to the
// wrong evidence.

import { once } from 'node:events'
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cli, listed, open, until, verified, watched } from '../support/index.ts'

async function withThread(opener) {
  // A thread is announced a tick after it starts, and that may be an earlier test's.
  await new Promise(setImmediate)
  const started = once(process, 'worker')
  const opened = opener()
  return { ...opened, thread: (await started)[0] }
}

const recovered = (th) =>
  until(() =>
    th.flush().then(
      () => true,
      () => false,
    ),
  )

test('what a dead thread held becomes a gap, status says so, and a new thread goes on in the same log', async () => {
  const { th, dir, take, thread, statusWith } = await withThread(watched)
  const first = take({ payload: 'first' })
  await th.flush()
  thread.terminate()
  take({ payload: 'lost' })
  await expect(th.flush()).rejects.toThrow("the store's thread stopped")
  const again = take({ payload: 'lost' })
  await recovered(th)
  expect(await statusWith('scents_lost')).toMatchObject({
    health: 'degraded',
    reasons: [{ code: 'scents_lost' }],
    counters: { scents_lost: 1 },
  })
  expect((await cli(dir, 'reveal', '--trace-id', again)).stdout).toBe('"lost"')
  expect((await cli(dir, 'erase', '--trace-id', first, '--reason', 'asked', '--yes')).code).toBe(0)
  expect(await verified(dir)).toMatchObject({ captured: 2, sightings: 0, gaps: 1 })
})

test('a sighting that outlives its capture is not given to a later one', async () => {
  const { th, dir, take, thread } = await withThread(open)
  take({ payload: 'first' })
  await th.flush()
  thread.prependOnceListener('exit', () => take({ payload: 'first' }))
  await thread.terminate()
  await recovered(th)
  expect(th.snapshot().health).toBe('healthy')
  th.shutdown()
  const next = open({ store: { dir } })
  const later = next.take({ payload: 'later' })
  await next.th.flush()
  expect(await verified(dir)).toMatchObject({ captured: 2, sightings: 1, logs: { length: 1 } })
  expect(await listed(dir, '--trace-id', later)).toMatchObject([{ sightingCount: 0 }])
})

test('a repeat of a capture that was lost with the thread brings its own bytes', async () => {
  const { th, dir, take, thread } = await withThread(open)
  take({ payload: 'first' })
  await th.flush()
  let repeat: string
  thread.prependOnceListener('exit', () => {
    take({ payload: 'lost' })
    th.flush().catch(() => {})
    take({ payload: 'other' })
    repeat = take({ payload: 'lost' })
  })
  await thread.terminate()
  await recovered(th)
  expect((await cli(dir, 'reveal', '--trace-id', repeat)).stdout).toBe('"lost"')
})

test('a writer that has lost its log captures a repeat again in its new one', async () => {
  const { th, dir, take } = open()
  take({ payload: 'first' })
  await th.flush()
  const [log] = readdirSync(join(dir, 'locks'))
  writeFileSync(join(dir, 'locks', log, '99'), '')
  take({ payload: 'second' })
  await expect(th.flush()).rejects.toThrow('was lost')
  await th.flush()
  const again = take({ payload: 'first' })
  await th.flush()
  expect((await cli(dir, 'reveal', '--trace-id', again)).stdout).toBe('"first"')
  expect(await verified(dir)).toMatchObject({ captured: 3, sightings: 0 })
})
