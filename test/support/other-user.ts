// Runs the built package as other users, for the tests that start as root.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { onTestFinished } from 'vitest'
import { ROOT, run, scratch } from './index.ts'

/** The application's user. Its group differs, so that a test sees if the two are mixed up. */
export const APP = { uid: 54_321, gid: 54_322 }
export const STRANGER = { uid: 54_331, gid: 54_332 }
export const SUPERUSER = { uid: 0, gid: 0 }

const APPLICATION = `
  import { createInterface } from 'node:readline'
  import { createTracehound } from 'tracehound'
  const logger = { info() {}, warn() {}, error() {} }
  const th = createTracehound({ store: JSON.parse(process.argv[1]), houndPool: false, logger })
  for await (const id of createInterface({ input: process.stdin })) {
    const threat = { category: 'test', severity: 'high' }
    th.agent.intercept({ id, timestamp: Date.now(), source: { ip: '192.0.2.1' }, payload: id, threat })
    const error = await th.flush().then(() => null, ({ message }) => message)
    console.log(JSON.stringify({ error, reasons: th.snapshot().reasons }))
  }
  th.shutdown()`

/** Copies an installed package into `home`, with the packages that it needs. */
function copyDependency(name, from, home) {
  const target = join(home, 'node_modules', name)
  if (fs.existsSync(target)) return

  const source = fs.realpathSync(join(from, name))
  fs.cpSync(source, target, { recursive: true, dereference: true })
  let siblings = dirname(source)
  if (basename(siblings) !== 'node_modules') siblings = dirname(siblings)
  const { dependencies = {} } = JSON.parse(fs.readFileSync(join(source, 'package.json'), 'utf8'))
  for (const each of Object.keys(dependencies)) copyDependency(each, siblings, home)
}

/** Copies the package to where anyone can read it, which the working copy may not be. */
export function installForEveryone() {
  const home = fs.mkdtempSync(join(tmpdir(), 'tracehound-users-'))
  fs.chmodSync(home, 0o755)
  for (const name of ['package.json', 'dist']) {
    fs.cpSync(join(ROOT, name), join(home, name), { recursive: true })
  }
  for (const name of ['@noble/curves', '@noble/hashes', 'commander', 'msgpackr', 'pg', 'pino']) {
    copyDependency(name, join(ROOT, 'node_modules'), home)
  }

  return {
    remove: () => fs.rmSync(home, { recursive: true }),
    cliAs: (user, dir, ...args) =>
      run(process.execPath, [join(home, 'dist/bin.js'), ...args, '--dir', dir], {
        ...user,
        cwd: home,
      }),
    /** `store` takes a scent with that trace id, flushes, and says how that went. */
    startAs(user, dir, options = {}) {
      const args = ['--input-type=module', '-e', APPLICATION, JSON.stringify({ dir, ...options })]
      const stdio = ['pipe', 'pipe', 'inherit']
      const child = spawn(process.execPath, args, { ...user, cwd: home, stdio })
      const closed = once(child, 'close')
      const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]()
      onTestFinished(() => child.kill('SIGKILL') && closed)
      return {
        async store(id) {
          child.stdin.write(`${id}\n`)
          return JSON.parse((await lines.next()).value)
        },
        stop: () => child.stdin.end() && closed,
      }
    },
  }
}

/** An empty directory of that user's, in a place that anyone can reach. */
export function directoryOf({ uid, gid }, mode = 0o700) {
  const dir = join(scratch(), 'directory')
  fs.chmodSync(dirname(dir), 0o755)
  fs.mkdirSync(dir)
  fs.chmodSync(dir, mode)
  fs.chownSync(dir, uid, gid)
  return dir
}

/** The names under `dir` that do not have the application's user and group. */
export const foreignNames = (dir) =>
  fs.readdirSync(dir, { recursive: true }).filter((name) => {
    const stats = fs.lstatSync(join(dir, name), { throwIfNoEntry: false })
    return stats !== undefined && (stats.uid !== APP.uid || stats.gid !== APP.gid)
  })
