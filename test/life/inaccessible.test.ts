// A store with files that cannot be opened, and orders that cannot be carried out. The disk is the
// real one, with errors injected by path. test/services/sudo.test.ts uses real users.

import { mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, onTestFinished, test, vi } from 'vitest'
import { nodeDisk, noteOf, Store } from '../../packages/core/src/interfaces/store.ts'
import { Lock } from '../../packages/core/src/store/files/lock.ts'
import { scratch, until } from '../support/index.ts'

const PATH_OPERATIONS = ['open', 'list', 'makeDirectory', 'rename', 'remove']

/** A disk that fails with `code` wherever `fails` says so of an operation's arguments. */
function failingDisk(code, fails) {
  const disk = { ...nodeDisk }
  for (const name of PATH_OPERATIONS) {
    disk[name] = (path, other) => {
      if (!fails(path, other, name)) return nodeDisk[name](path, other)
      throw Object.assign(new Error(`${code}: ${name} '${path}'`), { code })
    }
  }
  return disk
}

function start(dir, disk = nodeDisk, options = {}) {
  const th = createTestTracehound({ disk, rateLimit: false, store: { dir, ...options } })
  onTestFinished(() => th.shutdown())
  const store = () => {
    th.agent.intercept(flaggedScent())
    return th.flush()
  }
  return { th, store }
}

async function usedStore() {
  const dir = scratch()
  const { th, store } = start(dir)
  await store()
  th.shutdown()
  return { dir, log: new Store(dir).logIds()[0] }
}

const UNOPENABLE = ['EACCES', 'EPERM', 'EROFS', 'EIO'].flatMap((code) =>
  ['locks/LOG', 'logs/LOG/checkpoint', 'logs/LOG/vault/'].map((part) => [code, part]),
)

test.each(UNOPENABLE)('%s on %s moves the writes to another log', async (code, part) => {
  const { dir, log } = await usedStore()
  const bad = join(dir, part.replace('LOG', log))
  const disk = failingDisk(code, (path) => path.startsWith(bad))
  // The age limit makes the writer visit idle logs too.
  const { th, store } = start(dir, disk, { vault: { maxAgeMs: 1e9 } })
  await store()
  th.clock.advance(61_000)
  await store()

  expect(th.snapshot().reasons).toMatchObject([
    { code: 'log_inaccessible', level: 'degraded', message: expect.stringContaining(bad) },
  ])
  expect(new Store(dir).verify()).toMatchObject({ ok: true, captured: 3 })
  expect(() => new Store(dir, disk).settings()).not.toThrow()
})

test('a log that is denied while it is being written is left for a new one', async () => {
  const { dir, log } = await usedStore()
  let isDenied = false
  const isOfLog = (path, mode) => mode === 'write' && path.includes(`logs/${log}`)
  const { th, store } = start(
    dir,
    failingDisk('EACCES', (path, mode) => isDenied && isOfLog(path, mode)),
  )
  await store()
  isDenied = true
  await expect(store()).rejects.toThrow('EACCES')
  await store()

  expect(th.snapshot().reasons).toMatchObject([{ code: 'log_inaccessible' }])
  expect(new Store(dir).verify()).toMatchObject({ ok: true, captured: 4 })
})

test('a failure of the whole disk is blamed on no log', async () => {
  const { dir, log } = await usedStore()
  let isDown = true
  const { th, store } = start(
    dir,
    failingDisk('EIO', (path) => isDown && path.includes('/locks/')),
  )
  await expect(store()).rejects.toThrow('EIO')
  isDown = false
  await store()
  expect([th.snapshot().reasons, new Store(dir).logIds()]).toEqual([[], [log]])
})

test.each(['inbox/LOG/a.order', 'shipped/LOG', 'aside/LOG/fragment', 'tmp/old/file'])(
  'a denied %s is passed over, and leaves health once it is mended',
  async (name) => {
    const { dir, log } = await usedStore()
    const file = join(dir, name.replace('LOG', log))
    const folder = join(file, '..')
    mkdirSync(folder, { recursive: true })
    writeFileSync(file, '0')
    utimesSync(folder, 0, 0)
    const bad = name.startsWith('inbox') ? file : folder
    let isDenied = true
    const { th, store } = start(
      dir,
      failingDisk('EACCES', (path) => isDenied && path.startsWith(bad)),
    )
    await store()
    expect(th.snapshot().reasons).toMatchObject([
      { code: 'file_inaccessible', message: expect.stringContaining(bad) },
    ])

    isDenied = false
    th.clock.advance(61_000)
    await store()
    expect([th.snapshot().reasons, new Store(dir).logIds()]).toEqual([[], [log]])
  },
)

test.each([{ action: 'hold' }, { action: 'erase', files: [] }, { action: 'erase', serials: [] }])(
  'the incomplete order %j is refused, and storing goes on',
  async (fields) => {
    const { dir, log } = await usedStore()
    const inbox = join(dir, 'inbox', log)
    mkdirSync(inbox, { recursive: true })
    writeFileSync(join(inbox, 'a.order'), JSON.stringify({ time: 1, note: noteOf(''), ...fields }))

    await start(dir).store()
    expect(JSON.parse(readFileSync(join(inbox, 'a.answer'), 'utf8'))).toEqual({
      refused: 'the order is malformed',
    })
  },
)

/** Gives an order to a log whose writer never answers. */
async function unansweredOrder(disk) {
  const { dir, log } = await usedStore()
  const directory = { disk: nodeDisk, dir }
  const writerLock = Lock.take(directory, log)
  const store = new Store(dir, disk)
  const receipt = store.operator(store.findSigner({}), noteOf('test')).hold(log, [])
  return { receipt, writerLock, takeLock: () => Lock.take(directory, log) }
}

test('a command that cannot withdraw its order leaves the log free', async () => {
  const disk = failingDisk('EIO', (path, _, name) => name === 'remove' && path.endsWith('.order'))
  const { receipt, writerLock, takeLock } = await unansweredOrder(disk)
  writerLock.release()
  await expect(receipt).rejects.toThrow('EIO')
  expect(takeLock()).toBeInstanceOf(Lock)
})

test('a jump of the system clock does not end the wait for an answer', async () => {
  let polls = 0
  const countPolls = (path) => path.endsWith('.answer') && ++polls < 0
  const { receipt, writerLock } = await unansweredOrder(failingDisk('EIO', countPolls))
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000)
  onTestFinished(() => now.mockRestore())
  await Promise.race([receipt, until(() => polls > 1)])
  writerLock.release()
  await expect(receipt).resolves.toMatchObject({ entries: [] })
})
