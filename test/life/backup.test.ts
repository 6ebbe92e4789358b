// A backup verifies whatever the store's writer does meanwhile, and appears whole or not at all.

import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join, relative } from 'node:path'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { noteOf, Store } from '../../packages/core/src/interfaces/store.ts'
import { nodeDisk } from '../../packages/core/src/store/files/disk.ts'
import { Lock } from '../../packages/core/src/store/files/lock.ts'
import { recoverLog } from '../../packages/core/src/store/log/open-log.ts'
import { appendNote, applyOrder } from '../../packages/core/src/store/orders/apply.ts'
import { enforceRetention } from '../../packages/core/src/store/retention/retention.ts'
import {
  cli,
  filesUnder,
  filesWith,
  flipByte,
  listed,
  open,
  ROOT,
  SEED,
  scratch,
  script,
  seeded,
  until,
  verified,
} from '../support/index.ts'
import { memoryDisk } from '../support/memory-disk.ts'

const SMALL_CAPS = { vault: { maxBytes: 65_536 }, chain: { maxBytes: 65_536 } }
const newPath = () => join(scratch(), 'backup')
const contents = (dir) => filesUnder(dir).map((path) => [relative(dir, path), readFileSync(path)])

function stoppedStore() {
  const { th, dir, take } = open()
  for (const severity of ['low', 'high']) take({ threat: { severity } })
  th.shutdown()
  return dir
}

function storeInMemory(disk) {
  const th = createTestTracehound({ disk, store: { dir: '/store', ...SMALL_CAPS } })
  for (const severity of ['low', 'high']) th.agent.intercept(flaggedScent({ threat: { severity } }))
  th.shutdown()
  return { disk, dir: '/store' }
}

test('a backup has what was flushed and what a restore needs, and is private', async () => {
  const { th, dir, take } = open()
  const id = take()
  await th.flush()
  await cli(dir, 'reveal', '--trace-id', id, '--record-in', join(dir, 'access'))
  const store = new Store(dir)
  store.writeSideFile('hidden', '')
  store.setArchivePosition(store.logIds()[0], { accepted: 1, resumeAt: [] })

  const to = join(scratch(), 'new', 'backup')
  const { code, json } = await cli(dir, 'backup', '--to', to, '--json')
  expect([code, json]).toMatchObject([0, { ok: true, to, logs: 1, captured: 1, hasKey: true }])
  expect(await listed(to)).toMatchObject([{ traceId: id, state: 'stored' }])
  expect(readdirSync(to).sort().join(' ')).toBe(
    '.gitignore access copied hidden key leaves logs runs shipped',
  )
  await verified(join(to, 'access'))
  for (const name of ['', ...readdirSync(to, { recursive: true })]) {
    expect(statSync(join(to, name)).mode & 0o077, name).toBe(0)
  }
  expect((await cli(dir, 'backup', '--to', scratch())).stdout).toContain("has the store's signing")
})

test('the encrypted format-1 store is copied with no identity, and with no write to it', async () => {
  const dir = join(ROOT, 'test/fixtures/format-1/encrypted')
  const disk = { ...nodeDisk }
  for (const name of ['open', 'makeDirectory', 'rename', 'link', 'remove']) {
    disk[name] = (path, ...rest) => {
      if (rest[0] !== 'read') expect(path).not.toContain(dir)
      return nodeDisk[name](path, ...rest)
    }
  }
  const to = scratch()
  expect(await new Store(dir, disk).backup(to)).toMatchObject({ ok: true, logs: 2, captured: 17 })
  expect(contents(join(to, 'logs'))).toEqual(contents(join(dir, 'logs')))
})

test('a directory that cannot take the backup is refused', async () => {
  const dir = stoppedStore()
  const link = join(scratch(), 'link')
  symlinkSync(dir, link)
  const store = new Store(dir)
  await expect(store.backup(join(link, 'a', 'b'))).rejects.toThrow('is inside the store')
  await expect(store.backup(dir)).rejects.toThrow('is inside the store')
  await expect(store.backup(join(ROOT, 'LICENSE'))).rejects.toThrow('is not a directory')
  expect(await cli(dir, 'backup', '--to', stoppedStore())).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('is not empty'),
  })
  expect((await cli(scratch(), 'backup', '--to', newPath())).code).toBe(3)
})

test('a stopped backup leaves nothing, and the next one removes what a killed one left', async () => {
  const store = new Store(stoppedStore())
  const parent = scratch()
  const to = join(parent, 'backup')
  const stop = new AbortController()
  const stopped = store.backup(to, { signal: stop.signal })
  const [unfinished] = readdirSync(parent)
  stop.abort()
  await expect(stopped).rejects.toThrow('it was stopped')
  expect(readdirSync(parent)).toEqual([])

  mkdirSync(join(parent, unfinished))
  await store.backup(to)
  expect(readdirSync(parent)).toEqual(['backup'])
})

test.each([
  ['a changed record', 'vault/', (path) => flipByte(path, 20)],
  ['a changed entry', 'chain/', (path) => flipByte(path, 300)],
  ['a missing file', 'vault/', (path) => rmSync(path)],
  ['a planted file', 'vault/', (path) => writeFileSync(`${path}x`, 'planted')],
])('%s is copied as it is, and reported', async (_, folder, damage) => {
  const dir = stoppedStore()
  damage(filesUnder(dir).find((path) => path.includes(folder)))
  const to = newPath()
  expect(await cli(dir, 'backup', '--to', to)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('FAILED: log'),
  })
  expect(contents(join(to, 'logs'))).toEqual(contents(join(dir, 'logs')))
})

test.each(['/new/backup', '/empty'])(
  'after a full disk or a power loss at any step, %s has a whole backup or none',
  async (to) => {
    const random = seeded(SEED)
    let memory = memoryDisk()
    memory.disk.makeDirectory('/empty')
    storeInMemory(memory.disk)
    const original = memory

    for (const fault of ['ENOSPC', 'power']) {
      for (let step = 0, fired = true; fired; step++) {
        memory = original.restart(random)
        Object.assign(memory.control, { fault, failAt: step })
        const backup = await new Store('/store', memory.disk).backup(to).catch(() => undefined)
        fired = memory.control.fired !== undefined
        memory.control.failAt = -1
        if (fault === 'ENOSPC' && backup === undefined) {
          const parent = to === '/empty' ? to : '/new'
          expect(memory.disk.stat(parent) ? memory.disk.list(parent) : []).toEqual([])
        }

        const copy = new Store(to, memory.restart(random).disk)
        if (backup === undefined && copy.logIds().length === 0) continue
        expect(copy.verify(), `${fault} at ${step}`).toMatchObject({ ok: true, captured: 2 })
        expect(copy.findSigner({})).toBeDefined()
      }
    }
  },
)

test('the copy verifies wherever the writer appends, erases, drops and prunes', async () => {
  const random = seeded(SEED)
  const { disk } = memoryDisk()
  const store = storeInMemory(disk)
  const source = new Store(store.dir, disk)
  const signer = source.findSigner({})
  const writer = recoverLog({ store, signer, time: 1 }, Lock.take(store, source.logIds()[0]))
  const note = noteOf('x'.repeat(1500))

  // Each turn of the writer erases what the turn before it stored, and now and then an old file.
  let newest = []
  const write = () => {
    const old = writer.state.vault[random(writer.state.vault.length)]
    const files = random(4) ? newest : [{ file: old.id, ranges: [0, old.bytes] }]
    applyOrder(
      writer,
      {
        action: 'erase',
        time: 1,
        note,
        files,
        serials: [],
        authority: { operator: signer.key.text },
      },
      () => signer,
    )
    appendNote(writer, note)
    const { id, bytes } = writer.state.vault.at(-1)
    newest = [{ file: id, ranges: [0, bytes] }]
    enforceRetention(writer)
    writer.commit()
  }
  const interrupted = { ...disk }
  for (const name of ['read', 'open', 'list']) {
    interrupted[name] = (...args) => {
      if (random(40) === 0) write()
      return disk[name](...args)
    }
  }

  for (let round = 0; round < 25; round++) {
    const sizeBefore = writer.committedSize
    const backup = await new Store(store.dir, interrupted).backup(`/backup${round}`)
    expect(backup.problems).toEqual([])
    expect(backup.entries).toBeGreaterThanOrEqual(sizeBefore)
  }
  expect(source.verify().logs[0].prunedEntries).toBeGreaterThan(0)
})

test('an erasure that is recorded before a backup and finished during it is in the copy', async () => {
  const { disk } = memoryDisk()
  const store = storeInMemory(disk)
  const source = new Store(store.dir, disk)
  const lock = Lock.take(store, source.logIds()[0])
  const writer = recoverLog({ store, signer: source.findSigner({}), time: 1 }, lock)
  const [{ id, bytes }] = writer.state.vault
  writer.append({ type: 'erase', file: id, ranges: [0, bytes], reason: 'request' })
  // This is the first half of a commit: the erasure is signed, and not yet carried out.
  writer.writeCheckpoint()

  let hasCopiedVault = false
  const open = (path, mode) => {
    hasCopiedVault ||= mode === 'create' && path.includes('/vault/')
    if (hasCopiedVault && path.endsWith('checkpoint')) writer.commit()
    return disk.open(path, mode)
  }
  const backup = await new Store(store.dir, { ...disk, open }).backup('/backup')
  expect(backup).toMatchObject({ problems: [], entries: writer.size })
})

test('a store that another process floods is copied whole, without what was erased', async () => {
  const dir = scratch()
  const { output } = script(`
    import { createTracehound } from 'tracehound'
    import { flaggedScent } from 'tracehound/testing'
    const store = { dir: ${JSON.stringify(dir)}, ...${JSON.stringify(SMALL_CAPS)} }
    const th = createTracehound({ store, rateLimit: false, houndPool: false })
    const take = (fields) => th.agent.intercept(flaggedScent(fields))
    take({ id: 'kept', threat: { severity: 'critical' } })
    take({ id: 'erased', payload: 'PERSONAL', threat: { severity: 'critical' } })
    for (let round = 0; ; round++) {
      for (let count = 0; count < 10; count++) take({ threat: { severity: 'low' } })
      await th.flush()
      if (round === 50) console.log('busy')
    }`)
  await until(() => output.stdout.includes('busy'))
  const erasing = cli(dir, 'erase', '--trace-id', 'erased', '--reason', 'asked', '--yes')
  for (let round = 0; round < 8; round++) {
    expect((await new Store(dir).backup(newPath())).problems).toEqual([])
  }
  expect((await erasing).code).toBe(0)

  const to = newPath()
  expect((await cli(dir, 'backup', '--to', to)).code).toBe(0)
  expect([existsSync(join(to, 'locks')), filesWith(to, 'PERSONAL')]).toEqual([false, []])
  expect(await listed(to, '--trace-id', 'kept')).toMatchObject([{ state: 'stored' }])
})
