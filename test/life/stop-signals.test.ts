// SIGTERM and SIGINT lose nothing, and otherwise do what they would do without Tracehound. Every
// test sends real signals to a child process.

import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { createTracehound } from 'tracehound'
import { describe, expect, onTestFinished, test } from 'vitest'
import { listed, open, ROOT, saved, scratch, script, until } from '../support/index.ts'
import { leftIn, PLAIN_PRELUDE, prelude, printed } from '../support/signalled.ts'

/** Sends the signal once the program is ready, and returns all that can be seen of its end. */
async function signalled(source, signal = 'SIGTERM') {
  const running = script(source)
  await printed(running, 'ready')
  running.child.kill(signal)
  const { bytes: _, ...end } = await running.done
  return end
}

const SIGNAL_EXIT_3 = `;(await import('signal-exit3')).default`
const SIGNAL_EXIT_4 = `;(await import('signal-exit')).onExit`
const ENDINGS = {
  exit: 'process.exit(7)',
  natural: 'clearInterval(alive)',
  // The event loop is empty by then, and the last statement must never run.
  raise: `clearInterval(alive); process.off('SIGTERM', handler); process.kill(process.pid, 'SIGTERM'); console.log('survived')`,
}
const handlerThat = (ending) => `async function handler(name) {
  console.log('handler', name)
  await new Promise((resolve) => setTimeout(resolve, 20))
  capture(th, 'later')
  ${ending}
}`

describe('the process ends as it would without Tracehound, with everything stored', () => {
  const withHandler = (where, method, ending) => ({
    name: `${method} ${where} the instance is made, ending by ${ending}`,
    [where]: `${handlerThat(ENDINGS[ending])}; process.${method}('SIGTERM', handler)`,
    ids: ['first', 'later'],
  })
  const withSignalExit = (name, where, onExit) => ({
    name,
    [where]: `${onExit}((...how) => { console.log(how); capture(th, 'later') })`,
    ids: ['first', 'later'],
  })

  test.each([
    { name: 'SIGTERM and no handler', ids: ['first'] },
    { name: 'SIGINT and no handler', signal: 'SIGINT', ids: ['first'] },
    {
      name: 'a handler for the other signal only',
      after: `process.on('SIGINT', () => {})`,
      ids: ['first'],
    },
    withHandler('before', 'on', 'raise'),
    withHandler('before', 'once', 'natural'),
    withHandler('after', 'on', 'exit'),
    withHandler('after', 'once', 'raise'),
    withHandler('after', 'prependListener', 'natural'),
    withHandler('after', 'prependOnceListener', 'exit'),
    withSignalExit('signal-exit 3', 'before', SIGNAL_EXIT_3),
    withSignalExit('signal-exit 4', 'after', SIGNAL_EXIT_4),
    {
      name: 'a handler that acts only if no listener is left',
      after: `process.once('SIGTERM', () => {
        capture(th, 'later')
        if (process.listenerCount('SIGTERM') === 0) process.kill(process.pid, 'SIGTERM')
      })`,
      ids: ['first', 'later'],
    },
    {
      name: 'a handler that removes all listeners, and raises with an imported kill',
      after: `import { kill } from 'node:process'
        ${handlerThat(`clearInterval(alive); process.removeAllListeners('SIGTERM'); kill(process.pid)`)}
        process.on('SIGTERM', handler)`,
      ids: ['first', 'later'],
    },
    {
      name: 'a handler that shuts the instance down and raises',
      after: `process.once('SIGTERM', () => { th.shutdown(); process.kill(process.pid) })`,
      ids: ['first'],
    },
    {
      name: 'a handler that throws',
      after: `process.on('uncaughtException', () => process.exit(9))
        process.on('SIGTERM', () => { capture(th, 'later'); throw new Error() })`,
      ids: ['first', 'later'],
    },
    {
      name: 'an emitted event and a signal to another process come first',
      after: `process.emit('SIGTERM'); process.emit('SIGTERM', 'SIGTERM')
        process.kill((await import('node:child_process')).spawn('sleep', ['60']).pid)
        capture(th, 'later')`,
      ids: ['first', 'later'],
    },
  ])('$name', async ({ before = '', after = '', signal, ids }) => {
    const dir = scratch()
    const program = `${before}
      const th = open()
      ${after}
      process.on('exit', (code) => console.log('exit', code))
      capture(th, 'first')
      setImmediate(ready)`

    const [plain, ours] = await Promise.all([
      signalled(PLAIN_PRELUDE + program, signal),
      signalled(prelude(dir) + program, signal),
    ])
    expect(plain.stderr).toBe('')
    expect(ours).toEqual(plain)
    expect(await leftIn(dir)).toEqual({ ids, closed: [true] })
  })
})

test('what waits is durable before a handler runs', async () => {
  const dir = scratch()
  await signalled(`${prelude(dir)}
    process.on('SIGTERM', () => process.kill(process.pid, 'SIGKILL'))
    capture(open(), 'first'); ready()`)
  expect(await leftIn(dir)).toEqual({ ids: ['first'], closed: [false] })
})

test('a second Ctrl-C ends an application that caught only the first', async () => {
  const dir = scratch()
  const running = script(`${prelude(dir)}
    const th = open()
    process.once('SIGINT', () => setImmediate(() => { capture(th, 'later'); console.log('draining') }))
    ready()`)
  for (const line of ['ready', 'draining']) {
    await printed(running, line)
    running.child.kill('SIGINT')
  }
  expect((await running.done).signal).toBe('SIGINT')
  expect(await leftIn(dir)).toEqual({ ids: ['later'], closed: [true] })
})

test.each(['process.pid', '0', '-process.pid'])(
  'a program that sends SIGTERM to %s ends within that call',
  async (target) => {
    const dir = scratch()
    const source = `${prelude(dir)}
      capture(open(), 'first'); process.kill(${target}); console.log('survived')`
    // The child leads a process group of its own, so the signal reaches nothing else.
    expect(await script(source, { detached: true }).done).toMatchObject({
      signal: 'SIGTERM',
      stdout: '',
    })
    expect(await leftIn(dir)).toEqual({ ids: ['first'], closed: [true] })
  },
)

test('several instances, from two copies of the package, are all stored', async () => {
  const [dir, copy] = [scratch(), scratch()]
  for (const name of ['dist', 'package.json']) {
    cpSync(join(ROOT, name), join(copy, name), { recursive: true })
  }
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'))

  const { signal } = await signalled(`${prelude(dir)}
    const other = await import(${JSON.stringify(join(copy, 'dist/index.js'))})
    if (other.createTracehound === createTracehound) throw new Error('it is the same copy')
    const all = [open(), open(), open(), open({}, other.createTracehound)]
    all.forEach((th, at) => capture(th, 'id' + at))
    all[0].shutdown()
    ready()`)
  expect(signal).toBe('SIGTERM')
  expect(await leftIn(dir)).toEqual({
    ids: ['id0', 'id1', 'id2', 'id3'],
    closed: [true, true, true, true],
  })
})

test('a cluster worker that its primary kills stores everything', async () => {
  const dir = scratch()
  const folder = scratch()
  symlinkSync(join(ROOT, 'test/node_modules'), join(folder, 'node_modules'))
  const worker = join(folder, 'worker.mjs')
  writeFileSync(worker, `${prelude(dir)} capture(open(), process.env.ID); process.send('ready')`)

  const { stdout } = await script(`import cluster from 'node:cluster'
    cluster.setupPrimary({ exec: ${JSON.stringify(worker)}, execArgv: [] })
    cluster.on('message', (worker) => worker.kill())
    cluster.on('exit', (_worker, _code, signal) => console.log(signal))
    cluster.fork({ ID: 'a' }); cluster.fork({ ID: 'b' })`).done
  expect(stdout).toBe('SIGTERM\nSIGTERM\n')
  const { ids, closed } = await leftIn(dir)
  expect([ids, closed.includes(false)]).toEqual([['a', 'b'], false])
})

test('an instance in a worker thread goes on when the main thread handles the signal', async () => {
  const dir = scratch()
  const inThread = `${prelude(dir)}
    import { parentPort } from 'node:worker_threads'
    const th = open()
    parentPort.on('message', () => { capture(th, 'later'); process.exit() })
    capture(th, 'first')
    process.kill(process.pid, 'SIGTERM')`
  const { code, stderr } = await script(`import { Worker } from 'node:worker_threads'
    process.on('SIGTERM', () => worker.postMessage('stop'))
    const worker = new Worker(${JSON.stringify(inThread)}, { eval: true })`).done
  expect(code, stderr).toBe(0)
  expect(await leftIn(dir)).toEqual({ ids: ['first', 'later'], closed: [true] })
})

test('a flagged request whose body is still arriving is stored as far as it came', async () => {
  const dir = scratch()
  const running = script(`${prelude(dir)}
    import express from 'express'
    import { tracehound } from 'tracehound/express'
    import { honeypot } from 'tracehound/rules'
    const server = express()
      .use((_request, _response, next) => { next(); setImmediate(console.log, 'arrived') })
      .use(tracehound({ agent: open().agent, signals: [honeypot({ paths: ['/.env'] })] }))
      .listen(0, '127.0.0.1', () => console.log(server.address().port))`)
  await printed(running, '\n')
  const socket = connect(Number(running.output.stdout), '127.0.0.1').on('error', () => {})
  onTestFinished(() => void socket.destroy())
  socket.write('POST /.env HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\nthe start')
  await printed(running, 'arrived')

  running.child.kill('SIGTERM')
  expect((await running.done).signal).toBe('SIGTERM')
  const captures = await listed(dir)
  expect(captures).toMatchObject([{ truncated: true }])
  expect(JSON.stringify(captures)).toContain('the application shut down')
})

test("Nest's shutdown hooks run, can capture, and end the process by the signal", async () => {
  const dir = scratch()
  const end = await signalled(`${prelude(dir)}
    import 'reflect-metadata'
    import { Module } from '@nestjs/common'
    import { NestFactory } from '@nestjs/core'
    import { TracehoundModule } from 'tracehound/nest'
    const th = open()
    class App { onApplicationShutdown() { capture(th, 'later') } }
    Module({ imports: [TracehoundModule.forRoot({ agent: th.agent })] })(App)
    const app = await NestFactory.create(App, { logger: false })
    await app.enableShutdownHooks().listen(0, '127.0.0.1')
    clearInterval(alive)
    capture(th, 'first'); ready()`)
  expect(end).toMatchObject({ signal: 'SIGTERM', stderr: '' })
  expect(await leftIn(dir)).toEqual({ ids: ['first', 'later'], closed: [true] })
})

describe('with an injected disk', () => {
  /** The package does not export the real disk, so the child gets a bundle of its source. */
  function bundledDisk() {
    const outfile = join(scratch(), 'disk.mjs')
    const entryPoints = [join(ROOT, 'packages/core/src/store/files/disk.ts')]
    buildSync({ entryPoints, outfile, bundle: true, platform: 'node', format: 'esm' })
    return outfile
  }
  const withDisk = (dir, methods) => `${prelude(dir)}
    import { execSync } from 'node:child_process'
    import { nodeDisk } from ${JSON.stringify(bundledDisk())}
    let isOpen = false
    const th = open({ disk: { ...nodeDisk, ${methods} } })
    isOpen = true
    capture(th, 'first'); ready()`

  test('a signal that arrives again during the commit does not cut it short', async () => {
    const dir = scratch()
    const running = script(
      withDisk(
        dir,
        `sync(file) {
          if (isOpen) execSync('kill -INT ' + process.pid)
          nodeDisk.sync(file)
        }`,
      ),
    )
    await printed(running, 'ready')
    running.child.kill('SIGINT')
    expect((await running.done).signal).toBe('SIGINT')
    expect(await leftIn(dir)).toEqual({ ids: ['first'], closed: [true] })
  })

  test('one that fails is reported, and the signal still ends the process', async () => {
    const failing = `sync(file) { if (isOpen) throw new Error('EIO'); nodeDisk.sync(file) }`
    const { signal, stderr } = await signalled(withDisk(scratch(), failing))
    expect(signal).toBe('SIGTERM')
    expect(stderr).toContain('EIO')
  })
})

test('the wait for a silent store writer is bounded, and a second signal ends it', async () => {
  // The writer hears nothing more. The waits are real but shortened, except the one to interrupt.
  const silent = (closeWaitMs) => `${prelude(scratch())}
    capture(open({ snapshot: false }), 'first')
    MessagePort.prototype.postMessage = () => {}
    const { wait } = Atomics
    const waits = [1, ${closeWaitMs}]
    Atomics.wait = (array, at, value, ms) => { console.log(ms); return wait(array, at, value, waits.shift()) }
    ready()`

  const { signal, stdout, stderr } = await signalled(silent(1))
  expect([signal, stdout]).toEqual(['SIGTERM', 'ready\n2000\n5000\n'])
  expect(stderr).toContain('the disk did not answer within 5 s')

  const running = script(silent(Number.POSITIVE_INFINITY))
  for (const line of ['ready', '5000']) {
    await printed(running, line)
    running.child.kill('SIGINT')
  }
  expect((await running.done).signal).toBe('SIGINT')
})

test('only a running instance with a store listens, and that keeps no process alive', async () => {
  const { code, stdout, stderr } = await script(`${prelude(scratch())}
    clearInterval(alive)
    const events = ['SIGTERM', 'SIGINT', 'newListener']
    const before = events.map((event) => process.listenerCount(event))
    const { _kill } = process
    const show = () =>
      console.log(events.map((event, at) => process.listenerCount(event) - before[at]).join(), process._kill === _kill)
    open({ store: false }); open({ handleSignals: false }); show()
    const [one, two] = [open(), open()]; show()
    one.shutdown(); show()
    two.shutdown(); show()
    open(); show()`).done
  expect(code, stderr).toBe(0)
  expect(stdout).toBe('0,0,0 true\n1,1,1 false\n1,1,1 false\n0,0,0 true\n1,1,1 false\n')
})

test('with handleSignals: false, SIGTERM ends a process whose event loop is blocked', async () => {
  const spinning = `${prelude(scratch())} open({ handleSignals: false }); ready(); for (;;);`
  expect((await signalled(spinning)).signal).toBe('SIGTERM')
})

test('handleSignals must be a boolean', () => {
  expect(() => createTracehound({ store: false, handleSignals: 'no' })).toThrow(
    /handleSignals.*boolean/,
  )
})

describe.runIf(process.platform === 'linux')('a signal to the whole process group', () => {
  const childrenOf = (pid) =>
    readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean)

  test.each([
    ['SIGINT', 'running', 'await th.houndPool.drain()'],
    ['SIGTERM', 'running', 'await th.houndPool.drain()'],
    ['SIGINT', 'starting', 'th.houndPool.drain()'],
  ])('%s is no fault of a hound that is %s', async (signal, _state, startHound) => {
    const { code, stdout, stderr } = await script(
      `${prelude(scratch())}
      const th = open({ houndPool: { poolSize: 1 } })
      process.on('${signal}', async () => {
        capture(th, 'later')
        await th.houndPool.drain()
        console.log(JSON.stringify(th.houndPool.getStats()))
        process.exit()
      })
      capture(th, 'first')
      ${startHound}
      process.kill(0, '${signal}')`,
      { detached: true },
    ).done
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    expect(JSON.parse(stdout)).toMatchObject({ completed: 2, failed: 0, restarts: 0 })
  })

  test('is a fault if it ends every start of a hound, so that drain ends', async () => {
    const source = `process.removeAllListeners('SIGTERM'); process.kill(process.pid)`
    const { th, take, logged } = open({
      houndPool: { poolSize: 1, analysers: [saved(source, 'a.mjs')] },
    })
    take()
    await th.houndPool.drain()
    expect(th.houndPool.getStats()).toMatchObject({ completed: 0, failed: 1 })
    expect(JSON.stringify(logged)).toContain('signals keep ending it')
  })

  test('leaves no hound behind that is stuck in an analyser', async () => {
    const analyser = saved(`export default () => { process.title = 'stuck'; for (;;); }`, 'a.mjs')
    const running = script(
      `${prelude(scratch())}
      const houndPool = { analysers: [${JSON.stringify(analyser)}], timeout: 60_000 }
      capture(open({ houndPool, handleSignals: false }), 'first'); ready()`,
      { detached: true },
    )
    await printed(running, 'ready')
    const commandOf = (pid) => {
      try {
        return readFileSync(`/proc/${pid}/cmdline`, 'utf8')
      } catch {
        return ''
      }
    }
    const isStuck = (pid) => commandOf(pid).startsWith('stuck')
    const hound = await until(() => childrenOf(running.child.pid).find(isStuck))
    onTestFinished(() => void (isStuck(hound) && process.kill(Number(hound), 'SIGKILL')))

    process.kill(-running.child.pid, 'SIGINT')
    await until(() => !isStuck(hound))
  })
})
