// `status`, `stats` and `watch` beside an application that has a store, with no set-up.

import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { basename, join } from 'node:path'
import { manualClock } from 'tracehound/testing'
import { expect, test } from 'vitest'
import {
  BIN,
  background,
  cli,
  open,
  run,
  SAMPLES,
  saved,
  scratch,
  script,
  until,
  watched,
} from '../support/index.ts'
import { memoryDisk } from '../support/memory-disk.ts'

const NO_INSTANCE = { code: 3, json: { error: 'NO_INSTANCE' } }
const VIOLATION = { code: 1, json: { error: 'INTEGRITY_VIOLATION' } }
const ANY_AGE = ['--max-age-ms', '3600000']

const status = (dir, ...flags) => cli(dir, 'status', '--json', ...flags)
const namesIn = (dir) => readdirSync(join(dir, 'snapshots')).sort()
const fileOf = (dir, th) => join(dir, 'snapshots', `${th.snapshot().instance}.json`)
const newKey = async () => (await cli(scratch(), 'key', 'generate')).stdout

/** An application whose event loop is blocked, so that its first snapshot stays as it is. */
async function blockedApplication(dir) {
  const running = script(`import { writeSync } from 'node:fs'
    import { createTracehound } from 'tracehound'
    const th = createTracehound({ houndPool: false, store: { dir: ${JSON.stringify(dir)} } })
    writeSync(1, th.snapshot().instance)
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)`)
  const path = join(dir, 'snapshots', `${await until(() => running.output.stdout)}.json`)
  await until(() => existsSync(path))
  return { ...running, path }
}

function setAge(path, ageMs) {
  const time = new Date(Date.now() - ageMs)
  utimesSync(path, time, time)
}

test('the commands add up the workers of a store, and say when there are none', async () => {
  const cwd = scratch()
  const dir = join(cwd, '.tracehound')
  expect(await status(dir)).toMatchObject({
    ...NO_INSTANCE,
    stderr: expect.stringContaining('there is no store in'),
  })

  const workers = [
    open({ store: { dir } }),
    watched({ store: { dir } }),
    open({ store: { dir }, clock: manualClock(0) }),
  ]
  for (const { take } of workers) take()
  const bare = (args, options) => run(process.execPath, [BIN, ...args], options)
  await until(async () => /^flagged.captured +3$/m.test((await bare(['stats'], { cwd })).stdout))
  const { stdout } = await bare(['status'], { env: { TRACEHOUND_DIR: dir } })
  expect(stdout).toContain('healthy, 3 instances')
  expect(statSync(fileOf(dir, workers[0].th)).mode & 0o777).toBe(0o600)

  // A path that is given takes precedence, also when nothing lies there.
  expect((await status(dir, { env: workers[1].env })).json.instances).toHaveLength(1)
  expect(await status(dir, '--snapshot', join(cwd, 'absent'))).toMatchObject(NO_INSTANCE)

  const { output } = background(process.execPath, [BIN, 'watch', '--interval-ms', '50'], { cwd })
  await until(() => /healthy .*captured=3/.test(output.stdout))
  for (const { th } of workers) th.shutdown()
  await until(() => output.stdout.includes('NO_INSTANCE: no application is running with the store'))
  expect([namesIn(dir), await status(dir)]).toMatchObject([['spare'], NO_INSTANCE])
})

test("a snapshot that is changed, or signed with another store's key, is a violation", async () => {
  const dir = scratch()
  const { path } = await blockedApplication(dir)
  const honest = readFileSync(path, 'utf8')
  expect((await status(dir, ...ANY_AGE)).code).toBe(0)

  for (const changed of [honest.replace('"scents.clean":0', '"scents.clean":1'), `${honest}x`]) {
    writeFileSync(path, changed)
    expect(await status(dir, ...ANY_AGE)).toMatchObject(VIOLATION)
  }

  // What a power loss has left of an old file is no cause for alarm.
  setAge(path, 60_000)
  expect(await status(dir)).toMatchObject(NO_INSTANCE)

  copyFileSync((await blockedApplication(scratch())).path, path)
  expect(await status(dir, ...ANY_AGE)).toMatchObject(VIOLATION)
})

test('the command needs no key, also after a rotation', async () => {
  const inOption = open({ store: { key: await newKey() } })
  expect((await status(inOption.dir)).code).toBe(0)

  const keyFile = saved(await newKey())
  const { th, dir } = open({ store: { keyFile } })
  const beforeRotation = readFileSync(fileOf(dir, th))
  expect((await cli(dir, 'key', 'rotate', '--key-file', keyFile)).code).toBe(0)
  expect((await status(dir)).json.instances).toHaveLength(1)

  th.shutdown()
  writeFileSync(fileOf(dir, th), beforeRotation)
  expect(await status(dir, ...ANY_AGE)).toMatchObject(NO_INSTANCE)
})

test('the files of killed workers and crashed containers do not count or pile up', async () => {
  const dir = scratch()
  const killed = await blockedApplication(dir)
  killed.child.kill('SIGKILL')
  await killed.done
  expect(await status(dir, ...ANY_AGE)).toMatchObject({
    ...NO_INSTANCE,
    stderr: expect.stringContaining('has stopped reporting'),
  })

  // Of a process in another container, only the age of its file is known.
  for (let at = 0; at < 25; at++) {
    const path = join(dir, 'snapshots', `${String(at).padStart(16, '0')}.json`)
    writeFileSync(path, 'left behind')
    setAge(path, at % 2 === 0 ? 60_000 : -60_000)
  }
  const { th } = open({ store: { dir } })
  await until(() => existsSync(fileOf(dir, th)))
  expect(namesIn(dir)).toEqual([basename(fileOf(dir, th))])
})

test('a snapshot that cannot be kept is a fault until it can, unless the store fails', async () => {
  const failing = open({ store: { dir: join(saved(''), 'store') } })
  const dir = scratch()
  writeFileSync(join(dir, 'snapshots'), '')
  const { th } = open({ store: { dir } })
  await until(() => th.snapshot().reasons[0]?.code === 'store_snapshot_failed')

  rmSync(join(dir, 'snapshots'))
  await until(() => th.snapshot().health === 'healthy' && existsSync(fileOf(dir, th)))
  expect(failing.th.snapshot().reasons).toMatchObject([{ code: 'store_failed' }])
})

test('the death of its thread is a fault, and the store goes on', async () => {
  // A thread is announced a tick after it starts, and that may be an earlier test's.
  await new Promise(setImmediate)
  const threads = []
  const onThread = (thread) => threads.push(thread)
  process.on('worker', onThread)
  const { th, take } = open()
  await until(() => threads.length === 2)
  process.off('worker', onThread)

  await threads[1].terminate()
  take()
  await th.flush()
  expect(th.snapshot().reasons).toMatchObject([{ code: 'store_snapshot_failed' }])
})

test('nothing is written with snapshot: false, an injected disk or a bad option', () => {
  const { dir } = open({ snapshot: false })
  expect(existsSync(join(dir, 'snapshots'))).toBe(false)

  const untouched = scratch()
  open({ store: { dir: untouched }, disk: memoryDisk().disk })
  expect(() => open({ store: { dir: untouched, key: 'no key' } })).toThrow('not a signing key')
  expect(() => open({ store: { dir: untouched }, snapshot: true })).toThrow('snapshot must be')
  expect(readdirSync(untouched)).toEqual([])
})

test('import is no application, but import --follow and serve are', async () => {
  const dir = scratch()
  const log = join(SAMPLES, 'modsecurity3-json.log')
  expect((await cli(dir, 'import', '--no-hounds', log)).code).toBe(0)
  expect(existsSync(join(dir, 'snapshots'))).toBe(false)

  const env = { TRACEHOUND_COLLECTOR_TOKEN: 'a token that is long enough' }
  for (const args of [
    ['import', '--follow', log],
    ['serve', '--port', '0'],
  ]) {
    background(process.execPath, [BIN, ...args, '--no-hounds', '--dir', dir], { env })
  }
  await until(async () => (await status(dir)).json.instances?.length === 2)
})
