// A backup takes all that a failing store still gives, and names the rest. The disk is the real one,
// with errors injected by path.

import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join, relative } from 'node:path'
import { manualClock } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { nodeDisk, noteOf, Store } from '../../packages/core/src/interfaces/store.ts'
import { Lock } from '../../packages/core/src/store/files/lock.ts'
import { recoverLog } from '../../packages/core/src/store/log/open-log.ts'
import { appendNote } from '../../packages/core/src/store/orders/apply.ts'
import { cli, filesUnder, open, scratch } from '../support/index.ts'

const SECTOR_BYTES = 4096
const newPath = () => join(scratch(), 'backup')
const failure = (code) => Object.assign(new Error(`${code}: injected`), { code })
const namesUnder = (dir) => filesUnder(dir).map((path) => relative(dir, path))

/** A stopped store with two logs, each with one vault file of several sectors. */
async function storeOfTwoLogs() {
  const dir = scratch()
  const workers = []
  for (const letter of ['a', 'b']) {
    const { th, take } = open({ store: { dir } })
    take({ payload: letter.repeat(5 * SECTOR_BYTES) })
    await th.flush()
    workers.push(th)
  }
  for (const th of workers) th.shutdown()
  const [log, otherLog] = new Store(dir).logIds()
  const fileIn = (folder) => `${folder}/${readdirSync(join(dir, 'logs', log, folder))[0]}`
  return { dir, log, otherLog, fileIn }
}

/** A disk on which each read of `path` fails that touches the bytes from `start` to `end`. */
function badSectors(path, { start = 0, end = Number.POSITIVE_INFINITY, code = 'EIO' } = {}) {
  const paths = new Map()
  return {
    ...nodeDisk,
    open(opened, mode) {
      const file = nodeDisk.open(opened, mode)
      paths.set(file, opened)
      return file
    },
    read(file, into, position) {
      const isBad = paths.get(file) === path && position < end && position + into.length > start
      if (isBad) throw failure(code)
      return nodeDisk.read(file, into, position)
    },
  }
}

/** A disk that refuses `path` as a mode of 000 does: it can be seen, and nothing in it can. */
function denying(path) {
  const disk = { ...nodeDisk }
  for (const name of ['open', 'list', 'stat']) {
    disk[name] = (asked, ...rest) => {
      const isDenied = asked.startsWith(`${path}/`) || (asked === path && name !== 'stat')
      if (isDenied) throw failure('EACCES')
      return nodeDisk[name](asked, ...rest)
    }
  }
  return disk
}

test.each(['vault', 'chain'])('a bad sector in a %s file costs only its bytes', async (folder) => {
  const { dir, log, fileIn } = await storeOfTwoLogs()
  const file = fileIn(folder)
  const path = join(dir, 'logs', log, file)
  const start = folder === 'vault' ? SECTOR_BYTES : 0
  const end = Math.min(start + SECTOR_BYTES, statSync(path).size)
  const to = newPath()

  const backup = await new Store(dir, badSectors(path, { start, end })).backup(to)
  expect(backup).toMatchObject({ ok: false, logs: 2, hasKey: true })
  expect(backup.problems[0]).toEqual({ log, file, cause: expect.stringContaining('zeros') })
  for (const name of namesUnder(join(dir, 'logs'))) {
    const expected = readFileSync(join(dir, 'logs', name))
    if (name === join(log, file)) expected.fill(0, start, end)
    expect(readFileSync(join(to, 'logs', name)).equals(expected), name).toBe(true)
  }
})

test.each([
  ['EIO', Buffer.alloc(5)],
  ['EUCLEAN', Buffer.alloc(0)],
])('a side file of which every read fails with %s is named', async (code, expected) => {
  const { dir } = await storeOfTwoLogs()
  new Store(dir).writeSideFile('hidden', 'marks')
  const to = newPath()
  expect(await new Store(dir, badSectors(join(dir, 'hidden'), { code })).backup(to)).toMatchObject({
    ok: false,
    problems: [{ file: 'hidden', cause: expect.stringContaining(code) }],
  })
  expect(readFileSync(join(to, 'hidden'))).toEqual(expected)
})

test('a read that fails only once costs nothing', async () => {
  const { dir } = await storeOfTwoLogs()
  let reads = 0
  const read = (...args) => {
    if (reads++ === 0) throw failure('EIO')
    return nodeDisk.read(...args)
  }
  expect((await new Store(dir, { ...nodeDisk, read }).backup(newPath())).problems).toEqual([])
})

test('a log with a bad sector in its last chain file is copied while its writer goes on', async () => {
  const { dir, log, fileIn } = await storeOfTwoLogs()
  const store = { disk: nodeDisk, dir }
  const signer = new Store(dir).findSigner({})
  const writer = recoverLog({ store, signer, time: Date.now() }, Lock.take(store, log))
  const disk = badSectors(join(dir, 'logs', log, fileIn('chain')), { end: SECTOR_BYTES })
  const list = (path) => {
    appendNote(writer, noteOf('busy'))
    writer.commit()
    return disk.list(path)
  }

  const to = newPath()
  expect(await new Store(dir, { ...disk, list }).backup(to)).toMatchObject({ ok: false, logs: 2 })
  writer.abandon()
  // The checkpoint must not be ahead of the files, so the chain is copied after it.
  const copied = (file) => readFileSync(join(to, 'logs', log, file))
  const signedEntries = Number(copied('checkpoint').toString().split('\n')[1])
  expect(signedEntries).toBeLessThan(writer.size - 3)
  expect(copied(fileIn('vault')).length).toBeGreaterThan(5 * SECTOR_BYTES)
})

test('a log whose newest vault file may not be opened is copied while its writer goes on', async () => {
  const dir = scratch()
  const { th, take } = open({ clock: manualClock(), disk: nodeDisk, store: { dir } })
  take()
  await th.flush()
  const [log] = new Store(dir).logIds()
  const vault = join(dir, 'logs', log, 'vault')
  const disk = denying(join(vault, readdirSync(vault)[0]))
  let requests = 0
  const list = (path) => {
    // This writer is on the test's thread, so a flush commits before it returns.
    take({ payload: `request ${requests++}` })
    th.flush()
    return disk.list(path)
  }

  const backup = await new Store(dir, { ...disk, list }).backup(newPath())
  expect(backup).toMatchObject({ ok: false, logs: 1 })
  expect(backup.problems[0]).toMatchObject({ log, cause: expect.stringContaining('EACCES') })
})

test.each(['shipped', 'shipped/LOG'])(
  'a restore does not go on in a log, although %s could not be copied',
  async (name) => {
    const { dir, log } = await storeOfTwoLogs()
    const store = new Store(dir)
    for (const id of store.logIds()) store.setArchivePosition(id, { accepted: 3, resumeAt: [] })
    const to = newPath()
    await new Store(dir, denying(join(dir, name.replace('LOG', log)))).backup(to)

    const { th } = open({ store: { dir: to } })
    await th.flush()
    expect(new Store(to).logIds()).toHaveLength(3)
  },
)

test("a file of the access store is not taken for the store's own", async () => {
  const { dir } = await storeOfTwoLogs()
  await cli(dir, 'export', '--out', join(scratch(), 'case'), '--record-in', join(dir, 'access'))
  const backup = await new Store(dir, denying(join(dir, 'access', 'key'))).backup(newPath())
  expect(backup.problems).toMatchObject([{ file: 'access/key' }])
})

test('a log that may not be opened is left out, and named once', async () => {
  const { dir, log, otherLog } = await storeOfTwoLogs()
  const to = newPath()
  const backup = await new Store(dir, denying(join(dir, 'logs', log))).backup(to)
  expect(backup).toMatchObject({ ok: false, logs: 1, captured: 1 })
  expect(backup.problems).toEqual([{ log, cause: expect.stringContaining('EACCES') }])
  expect(new Store(to).logIds()).toEqual([otherLog])
})

test('whichever file or folder may not be opened, it is named and all else is copied', async () => {
  const { dir } = await storeOfTwoLogs()
  await cli(dir, 'export', '--out', join(scratch(), 'case'), '--record-in', join(dir, 'access'))
  const whole = newPath()
  await new Store(dir).backup(whole)
  const isFromStore = (name) => existsSync(join(dir, name)) && !name.endsWith('.gitignore')
  const files = namesUnder(whole).filter(isFromStore)
  const names = readdirSync(whole, { recursive: true }).filter(isFromStore)
  expect(names).toEqual(expect.arrayContaining(['key', 'leaves', 'access/logs']))

  for (const name of names.filter((each) => each !== 'logs')) {
    const to = newPath()
    const backup = await new Store(dir, denying(join(dir, name))).backup(to)
    expect([backup.ok, backup.hasKey], name).toEqual([false, name !== 'key'])
    expect(backup.problems[0].cause, name).toContain('EACCES')

    // Without its logs, the access store has nothing to keep.
    const lost = name === 'access/logs' ? 'access' : name
    const others = files.filter((file) => file !== lost && !file.startsWith(`${lost}/`))
    expect(namesUnder(to).filter(isFromStore), name).toEqual(others)
  }
})

test('a key with a bad sector is left out', async () => {
  const { dir } = await storeOfTwoLogs()
  const to = newPath()
  expect(await new Store(dir, badSectors(join(dir, 'key'))).backup(to)).toMatchObject({
    ok: false,
    hasKey: false,
    problems: [{ file: 'key', cause: expect.stringContaining('not in the backup') }],
  })
  expect(existsSync(join(to, 'key'))).toBe(false)
})

test('if the only log may not be opened, the key is still copied', async () => {
  const { th, dir } = open()
  th.shutdown()
  const [log] = new Store(dir).logIds()
  const backup = await new Store(dir, denying(join(dir, 'logs', log))).backup(newPath())
  expect(backup).toMatchObject({ ok: false, logs: 0, hasKey: true, problems: [{ log }] })
})

test.each([
  ['EIO', 'write'],
  ['EIO', 'sync'],
  ['EACCES', 'open'],
  ['EACCES', 'makeDirectory'],
])('%s from any %s in the backup itself leaves no backup', async (code, operation) => {
  const { dir } = await storeOfTwoLogs()
  for (let failAt = 0, hasFailed = true; hasFailed; failAt++) {
    const parent = scratch()
    let calls = 0
    const failing = (...args) => {
      const isWriting = operation !== 'open' || args[1] !== 'read'
      if (isWriting && calls++ === failAt) throw failure(code)
      return nodeDisk[operation](...args)
    }
    const store = new Store(dir, { ...nodeDisk, [operation]: failing })
    const outcome = await store.backup(join(parent, 'backup')).catch(({ message }) => message)
    hasFailed = calls > failAt
    if (!hasFailed) continue
    expect([outcome, readdirSync(parent)]).toEqual([expect.stringContaining('no backup'), []])
  }
})
