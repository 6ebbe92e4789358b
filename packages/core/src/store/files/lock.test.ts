// Locks on a real file system. Where another process is the point, a real child takes the lock.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { nodeDisk } from './disk.js'
import { Lock } from './lock.js'
import { ownIdentity } from './process-identity.js'

const LOG = '0123456789abcdef'
const hasStartTimes = ownIdentity().started !== null

function newStore() {
  const dir = fs.mkdtempSync(join(tmpdir(), 'tracehound-lock-'))
  onTestFinished(() => fs.rmSync(dir, { recursive: true, force: true }))
  return { disk: nodeDisk, dir }
}

const lockDirectory = (store) => join(store.dir, 'locks', LOG)
const lockFile = (store, generation) => join(lockDirectory(store), String(generation))
const generations = (store) => fs.readdirSync(lockDirectory(store)).sort()
const lockText = (store, generation) => fs.readFileSync(lockFile(store, generation), 'utf8')

function writeLock(store, generation, text) {
  fs.mkdirSync(lockDirectory(store), { recursive: true })
  fs.writeFileSync(lockFile(store, generation), text)
}

/** What this process would write into a lock in this store, with some fields changed. */
function ownerIn(store, changes = {}) {
  fs.mkdirSync(lockDirectory(store), { recursive: true })
  return { ...ownIdentity(), place: fs.statSync(lockDirectory(store)).ino, ...changes }
}

function silenceFor(store, generation, seconds) {
  const then = new Date(Date.now() - seconds * 1000)
  fs.utimesSync(lockFile(store, generation), then, then)
}

/** The same store, where `interfere` runs just before a file is created. */
function beforeCreating(store, interfere) {
  const open = (path, mode) => {
    if (mode === 'create') interfere()
    return nodeDisk.open(path, mode)
  }
  return { dir: store.dir, disk: { ...nodeDisk, open } }
}

describe('taking and releasing', () => {
  test('the first lock is generation 1, and names its owner', () => {
    const store = newStore()
    const lock = Lock.take(store, LOG)

    expect(lock.log).toBe(LOG)
    expect(lock.isCurrent()).toBe(true)
    expect(generations(store)).toEqual(['1'])
    expect(JSON.parse(lockText(store, 1))).toEqual(ownerIn(store, { pid: process.pid }))
  })

  test('a lock that is in use keeps others from that log only', () => {
    const store = newStore()
    Lock.take(store, LOG)

    expect(Lock.take(store, LOG)).toBeUndefined()
    expect(Lock.take(store, 'fedcba9876543210')).toBeInstanceOf(Lock)
  })

  test('a release changes one byte, and the next writer replaces the file', () => {
    const store = newStore()
    const lock = Lock.take(store, LOG)
    const before = lockText(store, 1)

    lock.release()
    expect(lockText(store, 1)).toBe(`R${before.slice(1)}`)
    expect(Lock.take(store, LOG).isCurrent()).toBe(true)
    expect(generations(store)).toEqual(['2'])
  })

  test('generations are compared as numbers, and other names are ignored', () => {
    const store = newStore()
    writeLock(store, 9, JSON.stringify(ownerIn(store)))
    writeLock(store, 10, 'R')
    writeLock(store, 'notes', '')

    expect(Lock.take(store, LOG)).toBeInstanceOf(Lock)
    expect(generations(store)).toEqual(['11', 'notes'])
  })

  test('a lock that cannot be filled is not left behind', () => {
    const store = newStore()
    const write = () => {
      throw Object.assign(new Error('no space'), { code: 'ENOSPC' })
    }

    expect(() => Lock.take({ ...store, disk: { ...nodeDisk, write } }, LOG)).toThrow('no space')
    expect(generations(store)).toEqual([])
  })
})

describe('contention', () => {
  test('of two that both find the log free, the first to create the file wins', () => {
    const store = newStore()
    let winner: Lock | undefined
    const slow = beforeCreating(store, () => {
      winner = Lock.take(store, LOG)
    })

    expect(Lock.take(slow, LOG)).toBeUndefined()
    expect(winner.isCurrent()).toBe(true)
  })

  test('a contender gives up a generation that was used and removed meanwhile', () => {
    const store = newStore()
    const slow = beforeCreating(store, () => {
      Lock.take(store, LOG).release()
      Lock.take(store, LOG)
    })

    expect(Lock.take(slow, LOG)).toBeUndefined()
    expect(generations(store)).toEqual(['2'])
  })

  test('a writer that has lost its lock is stopped, and cannot release the new one', () => {
    const store = newStore()
    const lock = Lock.take(store, LOG)
    lock.assertCurrent()

    writeLock(store, 2, JSON.stringify(ownerIn(store)))
    fs.rmSync(lockFile(store, 1))

    expect(lock.isCurrent()).toBe(false)
    expect(() => lock.assertCurrent()).toThrow(`the lock on log ${LOG} was lost`)
    lock.release()
    expect(Lock.take(store, LOG)).toBeUndefined()
  })
})

describe('an owner in another process', () => {
  let program: string

  beforeAll(async () => {
    const contents = `
      import { nodeDisk } from './disk.js'
      import { Lock } from './lock.js'
      const lock = Lock.take({ disk: nodeDisk, dir: process.argv[1] }, '${LOG}')
      process.stdout.write(lock ? 'taken' : 'refused')
      process.stdin.resume()`
    const resolveDir = fileURLToPath(new URL('.', import.meta.url))
    const stdin = { contents, resolveDir }
    const built = await build({ stdin, bundle: true, platform: 'node', write: false })
    program = built.outputFiles[0].text
  })

  /** Starts a process that tries to take the lock, and then lives until it is killed. */
  async function startContender(store) {
    const child = spawn(process.execPath, ['-e', program, store.dir])
    onTestFinished(() => child.kill('SIGKILL'))
    const [output] = await once(child.stdout, 'data')
    return { child, result: String(output) }
  }

  test('one of three processes wins, and keeps the log until it is killed', async () => {
    const store = newStore()
    const contenders = await Promise.all([1, 2, 3].map(() => startContender(store)))
    expect(contenders.map(({ result }) => result).sort()).toEqual(['refused', 'refused', 'taken'])

    // Its start time shows that the owner is alive, however long it has been silent.
    if (hasStartTimes) silenceFor(store, 1, 3600)
    Lock.releaseAbandoned(store, LOG)
    expect(Lock.take(store, LOG)).toBeUndefined()

    // A dead owner's lock is free at once, however recent its last heartbeat.
    silenceFor(store, 1, 0)
    const { child } = contenders.find(({ result }) => result === 'taken')
    child.kill('SIGKILL')
    await once(child, 'exit')
    expect(Lock.take(store, LOG)).toBeInstanceOf(Lock)
    expect(generations(store)).toEqual(['2'])
  })

  test.runIf(hasStartTimes)('a later process with the same id is not the owner', () => {
    const store = newStore()
    const started = String(Number(ownIdentity().started) - 1)
    writeLock(store, 1, JSON.stringify(ownerIn(store, { started })))

    expect(Lock.take(store, LOG)).toBeInstanceOf(Lock)
  })

  test('a copy of the store is not bound by the lock of the original', () => {
    const store = newStore()
    const copy = newStore()
    Lock.take(store, LOG)
    fs.cpSync(store.dir, copy.dir, { recursive: true })

    expect(Lock.take(copy, LOG)).toBeInstanceOf(Lock)
    expect(Lock.take(store, LOG)).toBeUndefined()
  })
})

describe('an owner that cannot be seen', () => {
  const elsewhere = { space: 'another container', pid: 1, started: '7', place: 0 }

  test.each([
    ['from another container', JSON.stringify(elsewhere)],
    ['that is half written', '{"space":"anoth'],
    ['that is empty', ''],
    ['that names nobody', 'null'],
  ])('a lock %s is in use until it has been silent for 15 s', (_, text) => {
    const store = newStore()
    writeLock(store, 1, text)

    silenceFor(store, 1, 10)
    expect(Lock.take(store, LOG)).toBeUndefined()
    silenceFor(store, 1, 16)
    expect(Lock.take(store, LOG)).toBeInstanceOf(Lock)
  })

  test('a heartbeat keeps the lock, and leaves its text as it is', () => {
    const store = newStore()
    const lock = Lock.take(store, LOG)
    writeLock(store, 1, JSON.stringify(elsewhere))
    silenceFor(store, 1, 16)

    lock.beat()
    expect(Lock.take(store, LOG)).toBeUndefined()
    expect(lockText(store, 1)).toBe(JSON.stringify(elsewhere))
  })
})

describe('releaseAbandoned', () => {
  test.each(['space pid started place', 'place started pid space', 'pid place space started'])(
    'frees a lock of this process whose fields are in the order %s',
    (order) => {
      const store = newStore()
      writeLock(store, 1, JSON.stringify(ownerIn(store), order.split(' ')))
      expect(Lock.take(store, LOG)).toBeUndefined()

      Lock.releaseAbandoned(store, LOG)
      expect(Lock.take(store, LOG)).toBeInstanceOf(Lock)
    },
  )

  test.each([
    { space: 'another container' },
    { pid: process.pid + 1 },
    { started: 'another time' },
  ])('leaves a lock whose owner differs in %o', (difference) => {
    const store = newStore()
    const text = JSON.stringify(ownerIn(store, difference))
    writeLock(store, 1, text)

    Lock.releaseAbandoned(store, LOG)
    expect(lockText(store, 1)).toBe(text)
  })

  test('does nothing if the log has no lock', () => {
    const store = newStore()
    Lock.releaseAbandoned(store, LOG)
    expect(fs.readdirSync(store.dir)).toEqual([])
  })
})
