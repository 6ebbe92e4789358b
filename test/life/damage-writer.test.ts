// A running application finds damage by itself, raises no false alarm, and keeps its log in use.

import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { generateIdentity, identityToRecipient } from 'age-encryption'
import { createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, onTestFinished, test } from 'vitest'
import { nodeDisk, Store } from '../../packages/core/src/interfaces/store.ts'
import { LogCheck } from '../../packages/core/src/store/read/log-check.ts'
import { bytesUnder, MIB } from '../support/capped-store.ts'
import {
  addressOf,
  afterOnePass,
  chainFiles,
  eraseIn,
  framesOf,
  storeTraces,
  vaultFiles,
  zero,
} from '../support/damage.ts'
import { cli, filesUnder, flipByte, open, passSeconds } from '../support/index.ts'

const SMALL_CAPS = { vault: { maxBytes: 65_536 }, chain: { maxBytes: 65_536 } }

test('the background check names the place of each kind of damage, and excuses an erasure', async () => {
  const dir = await storeTraces(0, 60)
  await eraseIn(dir, { ip: addressOf(3) })
  expect(await afterOnePass({ dir })).toMatchObject({ health: 'healthy' })

  const [chain] = chainFiles(dir)
  const [vault] = vaultFiles(dir)
  const frames = framesOf(chain)
  const { offset, sizes } = frames[10].entry.block
  const cases = [
    [chain, () => flipByte(chain, frames[5].end - 1), 'chain/0{16}, entry 5'],
    [chain, () => flipByte(chain, frames.at(-1).end - 1), `0{16}, entry ${frames.length - 1}`],
    [chain, () => rmSync(chain), 'chain/0{16}, entry 0: the file is missing'],
    [vault, () => flipByte(vault, offset), 'vault/0{16}, entry 10'],
    [vault, () => zero(vault, offset, offset + sizes[0]), `byte ${offset} is blank`],
  ]
  for (const [path, damage, place] of cases) {
    const original = readFileSync(path)
    damage()
    expect(await afterOnePass({ dir }), place).toMatchObject({
      reasons: [{ code: 'log_damaged', message: expect.stringMatching(place) }],
      counters: { damaged_files: 1 },
    })
    writeFileSync(path, original)
  }
})

test('a log that is sound again has no fault for an erasure that another log records', async () => {
  const dir = await storeTraces(0, 5)
  const [chain] = chainFiles(dir)
  const original = readFileSync(chain)
  flipByte(chain, framesOf(chain)[4].end - 1)
  await eraseIn(dir, { ip: addressOf(3) })
  writeFileSync(chain, original)
  expect(await afterOnePass({ dir })).toMatchObject({ health: 'healthy' })

  zero(
    vaultFiles(dir).find((path) => path.startsWith(join(chain, '../..'))),
    0,
    original.length,
  )
  expect((await afterOnePass({ dir })).reasons).toMatchObject([{ code: 'log_damaged' }])
})

test('the next erasure blanks again what a vault file from a backup has brought back', async () => {
  const dir = await storeTraces(0, 3)
  const [vault] = vaultFiles(dir)
  const original = readFileSync(vault)
  await eraseIn(dir, { ip: addressOf(1) })
  writeFileSync(vault, original)
  expect(new Store(dir).verify().ok).toBe(false)
  await eraseIn(dir, { ip: addressOf(1) })
  expect([new Store(dir).verify().ok, readFileSync(vault).includes(addressOf(1))]).toEqual([
    true,
    false,
  ])
})

test("it checks another writer's log, and an encrypted vault without a key", async () => {
  const recipients = [await identityToRecipient(await generateIdentity())]
  const first = open({ store: { recipients } })
  first.take()
  await first.th.flush()
  const store = { dir: first.dir, recipients }
  expect(await afterOnePass(store)).toMatchObject({ health: 'healthy' })
  flipByte(vaultFiles(first.dir)[0], 3)
  expect((await afterOnePass(store)).reasons).toMatchObject([{ code: 'log_damaged' }])
})

test('a writer that prunes, drops and erases between any two steps causes no alarm', async () => {
  const { th, dir, take } = open({ store: SMALL_CAPS })
  const write = async () => {
    for (let count = 0; count < 4; count++) {
      take({ payload: `${Math.random()}`.repeat(40), source: { ip: addressOf(count) } })
    }
    await th.flush()
  }
  for (let round = 0; round < 100; round++) await write()

  const found = []
  const [log] = new Store(dir).logIds()
  const parts = { store: { disk: nodeDisk, dir }, log, onDamage: (error) => found.push(error) }
  const check = new LogCheck(parts, 0)
  let steps = 0
  for (const phase of [check.checkEntries(Number.POSITIVE_INFINITY), check.explainBlanks()]) {
    for (const _bytes of phase) {
      if (++steps % 5 === 0) await write()
      if (steps % 150 === 0) await eraseIn(dir, { ip: addressOf(1) })
    }
  }
  expect([steps > 150, found]).toEqual([true, []])
  expect(th.snapshot().counters.vault_files_removed).toBeGreaterThan(10)
})

test('short runs reach the end of a large store between them, a little in each round', async () => {
  const { th, dir, take } = open()
  for (let count = 0; count < 300; count++) {
    take({ payload: String(count).padEnd(100_000) })
    if (count % 50 === 0) await th.flush()
  }
  th.shutdown()
  const last = vaultFiles(dir).at(-1)
  flipByte(last, statSync(last).size - 1)
  rmSync(join(dir, 'checked'), { force: true })

  let readBytes = 0
  const read = (file, into, position) => {
    readBytes += into.length
    return nodeDisk.read(file, into, position)
  }
  async function healthAfter(seconds) {
    const app = createTestTracehound({ disk: { ...nodeDisk, read }, store: { dir } })
    onTestFinished(() => app.shutdown())
    for (let round = 0; round < seconds * 10; round++) {
      readBytes = 0
      app.clock.advance(100)
      await new Promise(setImmediate)
      expect(readBytes).toBeLessThan(500_000)
    }
    const { health } = app.snapshot()
    app.shutdown()
    return health
  }
  expect(await healthAfter(10)).toBe('healthy')
  expect(await healthAfter(13)).toBe('degraded')
  // The next run knows where to look.
  expect(await healthAfter(2)).toBe('degraded')
})

test('damage in the file that is being written ends that file, and the log opens again', async () => {
  const dir = await storeTraces(0, 5)
  const app = createTestTracehound({ disk: { ...nodeDisk }, store: { dir } })
  onTestFinished(() => app.shutdown())
  const [path] = chainFiles(dir)
  zero(path, 700, 1200)
  for (let round = 0; round < 15; round++) {
    app.clock.advance(100)
    await new Promise(setImmediate)
  }
  expect(app.snapshot().reasons).toMatchObject([{ code: 'log_damaged' }])
  app.shutdown()

  await storeTraces(5, 6, { dir })
  expect(new Store(dir).logIds()).toHaveLength(1)
  expect((await cli(dir, 'reveal', '--trace-id', 't4')).stdout).toBe('"p4"')
})

test.each([
  ['a bad bit in its last entry', (path) => flipByte(path, statSync(path).size - 1)],
  ['a zeroed sector', (path) => zero(path, 1024, 1536)],
  ['no bytes at all', (path) => rmSync(path)],
])(
  'retention goes on around an old chain file with %s, and verify still reports it',
  async (_, damage) => {
    const dir = await storeTraces(0, 40, SMALL_CAPS)
    const [path] = chainFiles(dir)
    damage(path)

    // The injected clock stands still, so only pruning can come upon the damage.
    const app = createTestTracehound({
      disk: { ...nodeDisk },
      rateLimit: false,
      store: { dir, ...SMALL_CAPS },
    })
    onTestFinished(() => app.shutdown())
    for (let count = 0; count < 300; count++) {
      app.agent.intercept(flaggedScent({ id: `n${count}`, payload: String(count).padEnd(900) }))
      await app.flush()
    }
    expect(app.snapshot().reasons).toMatchObject([{ code: 'log_damaged' }])
    app.shutdown()

    const bytesOf = (paths) => paths.reduce((total, each) => total + statSync(each).size, 0)
    expect(bytesOf(vaultFiles(dir))).toBeLessThanOrEqual(65_536)
    expect(bytesOf(chainFiles(dir))).toBeLessThanOrEqual(65_536 + 2 * 8192)
    const { logs, problems } = new Store(dir).verify()
    expect(logs.map(({ prunedEntries }) => prunedEntries > 100)).toEqual([true])
    expect(problems).toMatchObject([{ file: `chain/${basename(path)}` }])
    expect((await cli(dir, 'prove', '--trace-id', 'n299')).stdout).toContain('tlog-proof')
  },
)

test('a log goes on when one of its vault files is missing', async () => {
  const dir = await storeTraces(0, 2)
  rmSync(vaultFiles(dir)[0])
  expect((await afterOnePass({ dir })).reasons).toMatchObject([{ code: 'log_damaged' }])
  await storeTraces(2, 3, { dir })
  expect(new Store(dir).logIds()).toHaveLength(1)
  expect((await cli(dir, 'reveal', '--trace-id', 't2')).stdout).toBe('"p2"')
})

test("the store's cap passes over a damaged file of an idle log, and is met all the same", async () => {
  const options = { disk: { ...nodeDisk, space: undefined, sync() {}, syncDirectory() {} } }
  const dir = await storeTraces(0, 60)
  const [damaged] = chainFiles(dir)
  const idle = createTestTracehound({ ...options, store: { dir } })
  let reads = 0
  const disk = {
    ...options.disk,
    open(path, mode) {
      if (path === damaged) reads++
      return nodeDisk.open(path, mode)
    },
  }
  const app = createTestTracehound({ disk, rateLimit: false, store: { dir, maxBytes: MIB } })
  onTestFinished(() => app.shutdown())
  idle.shutdown()
  flipByte(damaged, 2000)

  for (let count = 0; count < 100; count++) {
    const threat = { severity: 'critical' }
    app.agent.intercept(flaggedScent({ payload: String(count).padEnd(30_000), threat }))
    app.clock.advance(2000)
    await app.flush()
  }
  expect(bytesUnder(dir)).toBeLessThan(1.1 * MIB)
  expect(reads).toBeLessThan(4)
  expect(app.snapshot().reasons).toMatchObject([{ code: 'log_damaged' }])
})

test('a pass that cannot read a file is a fault, and is repeated until one can', async () => {
  const dir = await storeTraces(0, 5)
  let isFailing = true
  const openFile = (path, mode) => {
    const isRefused = isFailing && mode === 'read' && path.includes('/vault/')
    if (isRefused) throw Object.assign(new Error(`EMFILE: ${path}`), { code: 'EMFILE' })
    return nodeDisk.open(path, mode)
  }
  const app = createTestTracehound({ disk: { ...nodeDisk, open: openFile }, store: { dir } })
  onTestFinished(() => app.shutdown())
  const snapshotAfter = async (seconds) => {
    await passSeconds(app.clock, seconds)
    return app.snapshot()
  }

  expect(await snapshotAfter(5)).toMatchObject({
    reasons: [{ code: 'check_failed', message: expect.stringContaining('EMFILE') }],
    counters: { check_passes: 0 },
  })
  isFailing = false
  expect(await snapshotAfter(70)).toMatchObject({ reasons: [], counters: { check_passes: 1 } })
})

test('a log that the writer may read and not write is still checked', async () => {
  const dir = await storeTraces(0, 5)
  const [log] = readdirSync(join(dir, 'logs'))
  flipByte(filesUnder(join(dir, 'logs', log, 'vault'))[0], 20)
  const openFile = (path, mode) => {
    const isRefused = mode !== 'read' && path.includes(log)
    if (isRefused) throw Object.assign(new Error(`EACCES: ${path}`), { code: 'EACCES' })
    return nodeDisk.open(path, mode)
  }
  const app = createTestTracehound({ disk: { ...nodeDisk, open: openFile }, store: { dir } })
  onTestFinished(() => app.shutdown())
  await passSeconds(app.clock, 5)
  const codes = app.snapshot().reasons.map(({ code }) => code)
  expect(codes.sort()).toEqual(['log_damaged', 'log_inaccessible'])
})

test('the background check writes no leaf file into the space that is left to the host', async () => {
  const dir = await storeTraces(0, 60)
  const [first] = filesUnder(join(dir, 'leaves'))
  rmSync(first)
  await afterOnePass({ dir, minFreeBytes: 2 ** 50 })
  expect(existsSync(first)).toBe(false)
  await afterOnePass({ dir })
  expect(existsSync(first)).toBe(true)
})
