// SIGTERM and SIGINT where the surroundings matter: as process 1 of a container, and in a terminal.

import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { background, saved, scratch, until } from '../support/index.ts'
import { leftIn, PLAIN_PRELUDE, prelude, printed } from '../support/signalled.ts'
import { terminal } from '../support/terminal.ts'

/** Runs a program as process 1 of a new PID namespace, and signals it from outside, as Docker does. */
async function asProcessOne(source) {
  const asUser = process.getuid() === 0 ? [] : ['--map-root-user']
  const unshare = [...asUser, '--pid', '--fork', '--mount-proc', '--kill-child']
  const node = [process.execPath, '--input-type=module', '-e', source]
  const running = background('unshare', [...unshare, ...node])
  await printed(running, 'ready')

  const { pid } = running.child
  const inner = Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'))
  expect(inner).toBeGreaterThan(1)
  return { ...running, send: (signal) => process.kill(inner, signal) }
}

/** SIGUSR2 tells the program to capture once more and to end by itself. */
const GOES_ON = `
  const th = open()
  process.on('SIGUSR2', () => { capture(th, 'last'); console.log('pid', process.pid); clearInterval(alive) })
  capture(th, 'first')
  ready()`
const WENT_ON = { code: 0, stdout: 'ready\npid 1\n', stderr: '' }

test.each(['SIGTERM', 'SIGINT'])(
  'process 1 stores what waits at %s, and goes on as it does without Tracehound',
  async (signal) => {
    const plain = await asProcessOne(PLAIN_PRELUDE + GOES_ON)
    plain.send(signal)
    plain.send('SIGUSR2')
    expect(await plain.done).toMatchObject(WENT_ON)

    const dir = scratch()
    const ours = await asProcessOne(prelude(dir) + GOES_ON)
    ours.send(signal)
    await until(async () => (await leftIn(dir)).ids.length === 1)
    ours.send('SIGUSR2')
    expect(await ours.done).toMatchObject(WENT_ON)
    expect(await leftIn(dir)).toEqual({ ids: ['first', 'last'], closed: [true] })
  },
)

test('process 1 survives a handler that raises the signal again, and still captures', async () => {
  const dir = scratch()
  const program = `
    const th = open()
    process.once('SIGTERM', () => setImmediate(() => {
      capture(th, 'later')
      process.kill(process.pid, 'SIGTERM')
      setTimeout(() => { capture(th, 'last'); console.log('pid', process.pid); clearInterval(alive) }, 50)
    }))
    capture(th, 'first')
    ready()`

  for (const start of [PLAIN_PRELUDE, prelude(dir)]) {
    const running = await asProcessOne(start + program)
    running.send('SIGTERM')
    expect(await running.done).toMatchObject(WENT_ON)
  }
  expect(await leftIn(dir)).toEqual({ ids: ['first', 'last', 'later'], closed: [true] })
})

test('a terminal in raw mode is restored when SIGTERM ends the process', async () => {
  const source = `${prelude(scratch())}
    open(); process.stdin.setRawMode(true); process.kill(process.pid)`
  const { enter, shows } = await terminal({ SOURCE: source })
  const commands = `"${process.execPath}" --input-type=module -e "$SOURCE"
    echo "status $?" $(stty -a | grep -o -- '-\\?icanon')`
  await enter(`sh ${saved(commands)}`)
  await shows(/status 143 icanon/)
})
