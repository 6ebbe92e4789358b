// The cap on a whole store. Each instance has a clock of its own and writes on this thread, so one
// whose clock stands still is a writer that keeps its lock and does nothing.

import { randomBytes } from 'node:crypto'
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { createTracehound } from 'tracehound'
import { manualClock } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { nodeDisk } from '../../packages/core/src/store/files/disk.ts'
import { OtherLogs } from '../../packages/core/src/store/retention/other-logs.ts'
import { measureStore } from '../../packages/core/src/store/retention/store-size.ts'
import { WorkBudget } from '../../packages/core/src/store/retention/work-budget.ts'
import { bytesUnder, entriesIn, MIB } from '../support/capped-store.ts'
import {
  cli,
  filesUnder,
  flipByte,
  listed,
  open,
  SAMPLES,
  scratch,
  seeded,
  verified,
} from '../support/index.ts'
import { FAULTS, memoryDisk } from '../support/memory-disk.ts'

const CAP = MIB
const REQUEST_BYTES = 8192
const REQUESTS_PER_FLUSH = 4
const FAULT_POINTS = Number(process.env.FAULT_POINTS ?? 20)
const START_MS = Date.UTC(2026, 0, 1)
/** These tests cut no power, and are faster without syncs. Without `space`, no reserve is made. */
const unsyncedDisk = { ...nodeDisk, space: undefined, sync() {}, syncDirectory() {} }

/** Starts an instance. A higher `hour` makes its evidence newer than that of the others. */
function worker(dir, { hour = 0, disk = unsyncedDisk, ...store } = {}) {
  const clock = manualClock(START_MS + hour * 3_600_000)
  const { th, take, logged } = open({ clock, disk, store: { dir, maxBytes: CAP, ...store } })
  return {
    th,
    logged,
    clock,
    /** Stores about this share of the cap, and returns the trace ids. */
    async fill(share, severity = 'high', bytes = REQUEST_BYTES) {
      const ids = []
      while (ids.length * bytes < share * CAP) {
        ids.push(take({ ingressBytes: randomBytes(bytes), threat: { severity } }))
        if (ids.length % REQUESTS_PER_FLUSH > 0) continue
        clock.advance(1)
        await th.flush()
      }
      await th.flush()
      return ids
    },
    async wait(seconds) {
      for (let second = 0; second < seconds; second++) {
        clock.advance(1000)
        await th.flush()
      }
    },
    problem: () => th.snapshot().reasons.find(({ code }) => code === 'store_over_cap')?.message,
  }
}

const logsIn = (dir) => readdirSync(join(dir, 'logs'))

/** Adds a log that has no cap and is still locked. Returns its writer, id and trace ids. */
async function addLog(dir, share, severity, options = {}) {
  const before = existsSync(join(dir, 'logs')) ? logsIn(dir) : []
  const writer = worker(dir, { maxBytes: undefined, vault: { maxBytes: 2 * CAP }, ...options })
  const ids = await writer.fill(share, severity)
  return { ...writer, ids, log: logsIn(dir).find((log) => !before.includes(log)) }
}

/** Returns a function that gives those of some trace ids that are still stored. */
async function storedIn(dir) {
  const stored = new Set((await listed(dir, '--limit', '100000')).map(({ traceId }) => traceId))
  return (ids) => ids.filter((id) => stored.has(id))
}

/** A disk that lists the paths with which one of its operations is called. */
function spyOn(operation) {
  const paths = []
  const spy = (path, ...rest) => {
    paths.push(path)
    return unsyncedDisk[operation](path, ...rest)
  }
  return { paths, disk: { ...unsyncedDisk, [operation]: spy } }
}

test.each([0, MIB - 1, 1.5 * MIB + 0.5, '1GB', null])('refuses a cap of %s', (maxBytes) => {
  expect(() => createTracehound({ store: { dir: scratch(), maxBytes } })).toThrow(
    'store.maxBytes must be a whole number, at least 1048576',
  )
})

test('without the option, nothing is recorded or measured', async () => {
  const dir = scratch()
  const { paths, disk } = spyOn('list')
  const { th, wait } = worker(dir, { maxBytes: undefined, disk })
  await wait(5)

  expect(paths).not.toContain(dir)
  expect(th.snapshot().gauges).not.toHaveProperty('store_bytes')
  const [{ settings }] = (await entriesIn(dir)).filter(({ type }) => type === 'open')
  expect(settings).not.toHaveProperty('storeMaxBytes')
})

test('idle logs lose the lowest severity first and then the oldest, and record it', async () => {
  const dir = scratch()
  const critical = await addLog(dir, 0.3, 'critical')
  const older = await addLog(dir, 0.4, 'high', { hour: 1 })
  const newer = await addLog(dir, 0.4, 'high', { hour: 2 })
  const low = await addLog(dir, 0.4, 'low', { hour: 3 })
  const { th, wait, problem } = worker(dir, { hour: 4 })
  for (const idle of [critical, older, newer, low]) idle.th.shutdown()
  await wait(4)

  const stored = await storedIn(dir)
  expect(stored(critical.ids)).toEqual(critical.ids)
  expect(stored(newer.ids)).toEqual(newer.ids)
  expect(stored(low.ids)).toEqual([])
  expect(stored(older.ids).length).toBeGreaterThan(0)
  expect(stored(older.ids)).not.toContain(older.ids[0])
  expect(stored(older.ids)).toEqual(older.ids.slice(-stored(older.ids).length))

  const drops = (await entriesIn(dir)).filter(({ type }) => type === 'drop')
  expect(new Set(drops.map(({ reason }) => reason))).toEqual(new Set(['cap']))
  expect(th.snapshot().counters.vault_files_removed).toBe(drops.length)
  expect(th.snapshot().gauges.store_bytes).toMatchObject({ value: bytesUnder(dir), limit: CAP })
  expect(bytesUnder(dir)).toBeLessThan(CAP)
  expect(problem()).toBeUndefined()
  await verified(dir)
})

test('what the archive has goes first, and the loss of what it lacks is a fault', async () => {
  const dir = scratch()
  const unshipped = await addLog(dir, 0.4, 'low')
  const shipped = await addLog(dir, 0.3, 'critical', { hour: 1 })
  const { th, fill } = worker(dir, { hour: 2 })
  mkdirSync(join(dir, 'shipped'))
  writeFileSync(join(dir, 'shipped', shipped.log), '1000000\n')
  for (const idle of [unshipped, shipped]) idle.th.shutdown()

  await fill(0.25)
  const stored = await storedIn(dir)
  expect(stored(unshipped.ids)).toEqual(unshipped.ids)
  expect(stored(shipped.ids)).not.toEqual(shipped.ids)
  expect(th.snapshot().reasons).toEqual([])

  await fill(0.4)
  expect(th.snapshot().reasons).toMatchObject([{ code: 'dropped_unshipped' }])
})

test('a low flood in one log never costs the critical evidence in another', async () => {
  const dir = scratch()
  const quiet = worker(dir)
  const critical = await quiet.fill(0.78, 'critical')
  const flooded = worker(dir, { hour: 1 })
  let peakBytes = 0
  for (let round = 0; round < 8; round++) {
    // Small requests leave many entries, which must not push evidence out either.
    await flooded.fill(0.02, 'low', 100)
    await flooded.fill(0.2, 'low')
    peakBytes = Math.max(peakBytes, bytesUnder(dir))
    await quiet.wait(2)
  }

  expect((await storedIn(dir))(critical)).toEqual(critical)
  expect(peakBytes).toBeLessThanOrEqual(CAP)
  await verified(dir)
})

test('critical evidence waits for the writer that has the low, and health says so', async () => {
  const dir = scratch()
  const slow = worker(dir)
  await slow.fill(0.75, 'low')
  const { fill, wait, problem } = worker(dir, { hour: 1 })
  const critical = await fill(0.5, 'critical')
  expect(problem()).toBeUndefined()
  await wait(6)
  expect(problem()).toContain('logs that other processes have locked')

  await slow.wait(2)
  await wait(2)
  expect(problem()).toBeUndefined()
  expect(bytesUnder(dir)).toBeLessThan(CAP)
  expect((await storedIn(dir))(critical)).toEqual(critical)
})

test('newer evidence goes in place of what is locked, but not for ever', async () => {
  const dir = scratch()
  await worker(dir).fill(0.75)
  const { fill, wait, problem } = worker(dir, { hour: 1 })
  await fill(0.6)
  expect(bytesUnder(dir)).toBeLessThanOrEqual(CAP)

  await wait(32)
  const later = await fill(0.35)
  expect((await storedIn(dir))(later)).toEqual(later)
  expect(problem()).toContain('that this process cannot change')
})

test('25 writers that stop with their logs locked leave little more than the cap', async () => {
  const dir = scratch()
  for (let hour = 0; hour < 25; hour++) await worker(dir, { hour }).fill(0.25, 'high', CAP / 32)
  expect(logsIn(dir)).toHaveLength(25)
  expect(bytesUnder(dir)).toBeLessThan(1.15 * CAP)
})

test('a few new requests are spared while older ones are locked', async () => {
  const dir = scratch()
  await addLog(dir, 0.8, 'low', { maxBytes: CAP })
  await addLog(dir, 0.4, 'high', { maxBytes: CAP })
  const { fill, wait } = worker(dir, { hour: 1 })
  const ids = await fill(0.001, 'low', 500)
  await wait(4)
  expect(bytesUnder(dir)).toBeGreaterThan(CAP)
  expect((await storedIn(dir))(ids)).toEqual(ids)
})

test('a hold keeps its evidence, and pushes out none that is new', async () => {
  const dir = scratch()
  const { th, ids: held } = await addLog(dir, 0.8, 'low')
  th.shutdown()
  expect((await cli(dir, 'hold', '--before', '2999-01-01', '--reason', 'case 7')).code).toBe(0)

  const { fill, problem } = worker(dir, { hour: 1, vault: { maxBytes: 4 * CAP } })
  await fill(0.5)
  const newest = await fill(0.7)
  const stored = await storedIn(dir)
  expect([stored(held), stored(newest)]).toEqual([held, newest])
  expect(problem()).toMatch(/: [1-9]\d{5} are kept for holds/)
  await verified(dir)
})

test('a store that a hold keeps at about its cap is one fault, and not one for each file', async () => {
  const dir = scratch()
  const { th } = await addLog(dir, 0.11, 'low')
  th.shutdown()
  await cli(dir, 'hold', '--before', '2999-01-01', '--reason', 'case 7')

  const { fill, logged } = worker(dir, { hour: 1 })
  await fill(3)
  expect(logged.map(({ code }) => code)).toEqual(['store_over_cap'])
})

test.each([
  ["the vault's cap", { maxBytes: undefined, vault: { maxBytes: CAP } }],
  ["the store's cap", { vault: { maxBytes: CAP } }],
])('it is a fault when %s removes all of a severity as it arrives', async (_, caps) => {
  const { th, fill, wait } = worker(scratch(), caps)
  await fill(1.5, 'high')
  expect(th.snapshot().health).toBe('healthy')

  await fill(0.2, 'medium')
  expect(th.snapshot().reasons).toMatchObject([
    { code: 'dropped_new', message: expect.stringContaining('medium') },
  ])
  await wait(61)
  expect(th.snapshot().health).toBe('healthy')
})

test.each([
  ["the vault's cap", { maxBytes: undefined, vault: { maxBytes: CAP } }],
  ["the store's cap", { vault: { maxBytes: 4 * CAP } }],
])('it is no fault when %s removes new evidence that the archive has', async (_, caps) => {
  const dir = scratch()
  const { th, fill } = worker(dir, caps)
  const shipped = await fill(0.1, 'medium')
  const [log] = logsIn(dir)
  const store = new Store(dir)
  store.setArchivePosition(log, { accepted: store.committed(log).checkpoint.size, resumeAt: [] })

  await fill(1.1, 'high')
  expect((await storedIn(dir))(shipped)).toEqual([])
  expect(th.snapshot().reasons.map(({ code }) => code)).not.toContain('dropped_new')
})

test('what shares a file with a hold is not erased, since that would free no space', async () => {
  const dir = scratch()
  const { th, ids } = await addLog(dir, 0.3, 'low')
  const { fill } = worker(dir, { hour: 1 })
  th.shutdown()
  expect((await cli(dir, 'hold', '--trace-id', ids[0], '--reason', 'case 7')).code).toBe(0)

  await fill(1.2)
  const kept = (await storedIn(dir))(ids)
  expect(kept.slice(0, 2)).toEqual(ids.slice(0, 2))
  expect(kept).not.toContain(ids.at(-1))
})

/** Each makes the log one that no writer with the cap can shrink. */
const OBSTACLES = {
  damaged(dir, { th, log }) {
    th.shutdown()
    flipByte(join(dir, 'logs', log, 'checkpoint'), 40)
  },
  'signed by another key'(_dir, { th }) {
    th.shutdown()
    const other = open()
    other.th.shutdown()
    return { keyFile: join(other.dir, 'key') }
  },
  pulled(dir, { th, log }) {
    th.shutdown()
    mkdirSync(join(dir, 'pulled'))
    writeFileSync(join(dir, 'pulled', log), '')
  },
  unreadable(_dir, { th, log }) {
    th.shutdown()
    const open = (path, mode) => {
      if (!path.includes(log)) return unsyncedDisk.open(path, mode)
      throw Object.assign(new Error('permission denied'), { code: 'EACCES' })
    }
    return { disk: { ...unsyncedDisk, open } }
  },
  'written without the cap'() {},
}

test.each(Object.keys(OBSTACLES))('a large log that is %s leaves half the cap', async (name) => {
  const dir = scratch()
  const obstacle = await addLog(dir, 1.2, 'low')
  const options = OBSTACLES[name](dir, obstacle)
  const obstacleBytes = bytesUnder(join(dir, 'logs', obstacle.log))

  const { th, fill, problem } = worker(dir, { hour: 1, ...options })
  await fill(1, 'low')
  expect(th.snapshot().gauges.vault_bytes.value).toBeGreaterThan(0.4 * CAP)
  expect(th.snapshot().gauges.vault_bytes.value).toBeLessThan(0.55 * CAP)
  expect(bytesUnder(join(dir, 'logs', obstacle.log))).toBe(obstacleBytes)
  expect(problem()).toMatch(/and 1\d{6} are in logs or other files that this process cannot change/)
})

test('a small log that cannot be changed is made room for', async () => {
  const dir = scratch()
  OBSTACLES.pulled(dir, await addLog(dir, 0.3, 'low'))
  const { fill, problem } = worker(dir, { hour: 1 })
  await fill(1.5)
  expect(bytesUnder(dir)).toBeLessThan(CAP)
  expect(problem()).toBeUndefined()
})

test.each(['chain', 'vault'])(
  'what a crash left in the %s is recorded, and goes before evidence',
  async (folder) => {
    const dir = scratch()
    const crashed = await addLog(dir, 0.5, 'low')
    const { wait } = worker(dir, { hour: 1 })
    crashed.th.shutdown()
    appendFileSync(filesUnder(join(dir, 'logs', crashed.log, folder)).at(-1), randomBytes(CAP))
    await wait(4)

    expect(bytesUnder(dir)).toBeLessThan(0.6 * CAP)
    expect((await storedIn(dir))(crashed.ids)).toEqual(crashed.ids)
    expect((await entriesIn(dir)).filter(({ type }) => type === 'recover')).toMatchObject([
      { fragments: [{ length: CAP }] },
    ])
  },
)

test('idle logs with one chain file each are pruned once their evidence has gone', async () => {
  const dir = scratch()
  const idle = []
  for (let count = 0; count < 6; count++) idle.push(await addLog(dir, 0, 'low'))
  for (const each of idle) await each.fill(0.03, 'low', 100)
  const { fill } = worker(dir, { hour: 1 })
  for (const { th } of idle) th.shutdown()
  const idleFiles = (folder) =>
    idle.flatMap(({ log }) => filesUnder(join(dir, 'logs', log, folder)))
  const chainBytes = () => idleFiles('chain').reduce((sum, path) => sum + statSync(path).size, 0)
  expect(idleFiles('chain')).toHaveLength(idle.length)
  expect(chainBytes()).toBeGreaterThan(CAP / 8)

  await fill(1.2)
  expect(idleFiles('vault')).toEqual([])
  expect(chainBytes()).toBeLessThan(CAP / 16)
  await verified(dir)
})

/** Fills two logs on a disk in memory, and then has a writer with the cap make room in them. */
async function shrinkInMemory({ disk, control }, fault = {}) {
  const writers = [0, 1].map((hour) => worker('/store', { disk, hour, maxBytes: undefined }))
  const critical = await writers[0].fill(0.3, 'critical', CAP / 16)
  await writers[0].fill(0.3, 'low', CAP / 16)
  await writers[1].fill(0.4, 'low', CAP / 16)
  const { th, clock } = worker('/store', { disk, hour: 2 })
  for (const writer of writers) writer.th.shutdown()

  const before = control.operations
  Object.assign(control, { fault: fault.kind, failAt: before + (fault.after ?? Infinity) })
  clock.advance(2000)
  await th.flush().catch(() => {})
  const operations = control.operations - before
  Object.assign(control, { failAt: -1, downFor: 0 })
  return { th, clock, critical, operations }
}

test('a disk fault during a removal leaves a store that verifies and shrinks', async () => {
  const { operations } = await shrinkInMemory(memoryDisk())
  const stride = Math.ceil(operations / FAULT_POINTS)
  for (let after = 0; after < operations; after += stride) {
    const machine = memoryDisk()
    const kind = FAULTS[(after / stride) % FAULTS.length]
    const { th, critical } = await shrinkInMemory(machine, { kind, after })
    const { disk } = machine.restart(seeded(after))
    th.shutdown()

    const next = worker('/store', { disk, hour: 3 })
    await next.wait(2)
    expect(next.th.snapshot().gauges.store_bytes.value).toBeLessThan(CAP)
    next.th.shutdown()
    const store = new Store('/store', disk)
    expect(store.verify({}).problems).toEqual([])
    const reader = await store.read()
    const stored = [...reader.captures()].map(({ context }) => context?.id)
    expect(stored).toEqual(expect.arrayContaining(critical))
    reader.close()
  }
})

test('the chain of a log that does not change is read once', async () => {
  const dir = scratch()
  const critical = await addLog(dir, 0.5, 'critical')
  const { paths, disk } = spyOn('open')
  const { fill, wait } = worker(dir, { hour: 1, disk })
  critical.th.shutdown()
  await fill(0.5, 'low')
  // The check for damage reads every file once too.
  await wait(20)
  paths.length = 0

  await fill(1, 'low')
  await wait(20)
  expect(paths.filter((path) => path.includes(join(critical.log, 'chain')))).toEqual([])
  expect(paths).toContain(join(dir, 'logs', critical.log, 'checkpoint'))
})

test('states that are too much for one round are loaded over several', async () => {
  const dir = scratch()
  for (let count = 0; count < 3; count++) await addLog(dir, 0, 'low')
  const store = { disk: unsyncedDisk, dir }
  const others = new OtherLogs()
  const round = () => {
    const budget = new WorkBudget(1)
    const isAllKnown = others.refresh(store, measureStore(store).logs, { budget, now: 0 })
    return [isAllKnown, budget.hasPutOffWork]
  }
  expect([round(), round(), round()]).toEqual([
    [false, true],
    [false, true],
    [true, false],
  ])
})

test('the same scents and clocks give the same removals, whatever ids the logs get', async () => {
  async function removals() {
    const dir = scratch()
    const idle = [await addLog(dir, 0.3, 'low'), await addLog(dir, 0.4, 'low')]
    const { fill } = worker(dir, { hour: 1 })
    for (const { th } of idle) th.shutdown()
    await fill(0.5)
    const drops = (await entriesIn(dir)).filter(({ type }) => type === 'drop')
    return drops.map(({ index, time, file }) => `${time} ${index} ${file}`).sort()
  }
  const first = await removals()
  expect(first.length).toBeGreaterThan(1)
  for (let run = 0; run < 4; run++) expect(await removals()).toEqual(first)
})

test('import keeps the cap', async () => {
  const dir = scratch()
  const { th, fill } = worker(dir, { chain: { maxBytes: CAP / 2 } })
  await fill(0.01)
  th.shutdown()
  const log = join(SAMPLES, 'modsecurity3-json.log')
  expect((await cli(dir, 'import', '--no-hounds', log)).code).toBe(0)

  const settings = { storeMaxBytes: CAP, vaultMaxBytes: CAP, chainMaxBytes: CAP / 2 }
  const opens = (await entriesIn(dir)).filter(({ type }) => type === 'open')
  expect(opens).toMatchObject([{ settings }, { settings }])
})
