// What most tests need: scratch directories, an instance, the bin, and child processes.

import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { createTracehound } from 'tracehound'
import { flaggedScent } from 'tracehound/testing'
import { expect, onTestFinished, vi } from 'vitest'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))
export const BIN = join(ROOT, 'dist/bin.js')
export const SAMPLES = join(ROOT, 'test/fixtures/modsecurity')
export const SHARED = process.env.TRACEHOUND_SHARED ?? join(ROOT, '../shared')
export const SEED = 20_261_221
export const DAY = 86_400_000

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex')
export const until = (check, timeout = 20_000) => vi.waitUntil(check, { timeout, interval: 25 })
export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
export const sampleRequests = () => jsonLines(readFileSync(join(SAMPLES, 'requests.jsonl'), 'utf8'))

/** Advances a manual clock one second at a time, and lets the writer work after each. */
export async function passSeconds(clock, seconds, eachSecond = () => {}) {
  for (let second = 0; second < seconds; second++) {
    eachSecond()
    clock.advance(1000)
    await nextTurn()
  }
}

/** A clock with real timers, whose time can be moved at once and without firing any. */
export function shiftedClock(offsetMs = 0) {
  let offset = offsetMs
  return {
    now: () => Date.now() + offset,
    after(delayMs, task) {
      const timer = setTimeout(task, delayMs).unref()
      return () => clearTimeout(timer)
    },
    shift(ms) {
      offset += ms
    },
  }
}

export function scratch() {
  const dir = mkdtempSync(join(tmpdir(), 'tracehound-test-'))
  onTestFinished(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }))
  return dir
}

export function saved(content, name = 'file') {
  const path = join(scratch(), name)
  writeFileSync(path, content)
  return path
}

export function copyOf(dir) {
  const copy = scratch()
  cpSync(dir, copy, { recursive: true })
  return copy
}

/** Lists nothing for a directory that a running writer has just removed or renamed. */
function pathsUnder(dir, isTop) {
  let entries = []
  try {
    entries = readdirSync(dir, { withFileTypes: true })
  } catch (error) {
    if (isTop || error.code !== 'ENOENT') throw error
  }
  return entries.flatMap((entry) => {
    const path = join(dir, entry.name)
    return entry.isDirectory() ? pathsUnder(path, false) : [path]
  })
}

export const filesUnder = (dir) =>
  pathsUnder(dir, true)
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile())
    .sort()

function includes(path, text) {
  try {
    return readFileSync(path).includes(text)
  } catch (error) {
    if (error.code === 'ENOENT') return false
    throw error
  }
}

export const filesWith = (dir, text) => filesUnder(dir).filter((path) => includes(path, text))

export function flipByte(path, at) {
  const bytes = readFileSync(path)
  bytes[at] ^= 1
  writeFileSync(path, bytes)
}

/** An instance with a store, no limiter and no hounds, unless the options say otherwise. */
export function open(options = {}) {
  const dir = options.store?.dir ?? scratch()
  const logged = []
  const log = (fields, message) => logged.push({ ...fields, message })
  const th = createTracehound({
    rateLimit: false,
    houndPool: false,
    logger: { info: log, warn: log, error: log },
    ...options,
    store: options.store === false ? false : { dir, ...options.store },
  })
  onTestFinished(() => th.shutdown())
  /** Takes a flagged scent, and returns its trace id. */
  const take = (fields = {}) => {
    const scent = flaggedScent(fields)
    th.agent.intercept(scent)
    return scent.id
  }
  return { th, dir, logged, take }
}

export function start(command, args, { env, input, ...options } = {}) {
  const child = spawn(command, args, {
    cwd: join(ROOT, 'test'),
    ...options,
    env: { ...process.env, ...env },
  })
  const chunks = []
  const output = { stdout: '', stderr: '' }
  child.stdout.on('data', (chunk) => {
    chunks.push(chunk)
    output.stdout += chunk
  })
  child.stderr.on('data', (chunk) => {
    output.stderr += chunk
  })
  child.stdin.on('error', () => {}).end(input)
  const done = once(child, 'close').then(([code, signal]) => ({
    code,
    signal,
    ...output,
    bytes: Buffer.concat(chunks),
  }))
  return { child, output, done }
}

/** As `start`, and killed when the test ends. */
export function background(command, args, options) {
  const running = start(command, args, options)
  onTestFinished(async () => {
    running.child.kill('SIGKILL')
    await running.done
  })
  return running
}

export const run = (command, args, options) => start(command, args, options).done
export const script = (source, options = {}) =>
  background(
    process.execPath,
    [...(options.flags ?? []), '--input-type=module', '-e', source],
    options,
  )

export async function cli(dir, ...args) {
  const options = typeof args.at(-1) === 'object' ? args.pop() : {}
  const result = await run(process.execPath, [BIN, ...args, '--dir', dir], options)
  const lines = args.includes('--json') ? jsonLines(result.stdout) : []
  return { ...result, lines, json: lines[0] }
}

/** As `open`, with a snapshot and the `status` command that reads it. */
export function watched(options = {}) {
  const path = options.snapshot?.path ?? join(scratch(), 'status.json')
  const env = {
    TRACEHOUND_SYSTEM_SNAPSHOT_PATH: path,
    TRACEHOUND_SNAPSHOT_SECRET: 'snapshot secret',
  }
  const opened = open({
    ...options,
    snapshot: { path, secret: 'snapshot secret', intervalMs: 50, ...options.snapshot },
  })
  const status = (more = {}, ...flags) =>
    cli('.', 'status', '--json', ...flags, { env: { ...env, ...more } })
  /** Waits until `status` gives this reason, and returns its answer. */
  const statusWith = (code) =>
    until(async () => {
      const { json } = await status()
      return json.reasons?.some((reason) => reason.code === code) && json
    })
  return { ...opened, path, env, status, statusWith }
}

export async function verified(dir, ...args) {
  const { code, json, stderr } = await cli(dir, 'verify', '--json', ...args)
  expect({ code, problems: json?.problems ?? [] }, stderr).toEqual({ code: 0, problems: [] })
  return json
}

export const keyOf = async (dir) => (await cli(dir, 'key')).stdout.trim()
export const listed = async (dir, ...args) => (await cli(dir, 'inspect', '--json', ...args)).lines

export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const close = () => {
    server.closeAllConnections?.()
    server.close()
  }
  onTestFinished(close)
  return { port: server.address().port, url: `http://127.0.0.1:${server.address().port}`, close }
}

export function seeded(seed) {
  let state = seed
  return (below) => {
    state = (state + 0x9e3779b9) | 0
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad)
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97)
    return ((mixed ^ (mixed >>> 15)) >>> 0) % below
  }
}
