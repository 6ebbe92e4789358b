// What the benchmarks share: payloads, instances on a real disk, and rounds that alternate with
// their baseline.

import { spawn } from 'node:child_process'
import { hash } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { text } from 'node:stream/consumers'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { createTracehound, generateSecureId } from 'tracehound'

export const BIN = fileURLToPath(new URL('../dist/bin.js', import.meta.url))
/** Stores go inside the repository, since the system's temporary directory may be in memory. */
const BASE = fileURLToPath(new URL('../.tracehound/', import.meta.url))
mkdirSync(BASE, { recursive: true })
const scratchRoot = mkdtempSync(`${BASE}bench-`)
process.on('exit', () => rmSync(scratchRoot, { recursive: true, force: true }))

/** A new, empty directory, which is removed when the process exits. */
export const scratch = () => mkdtempSync(`${scratchRoot}/`)
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]
export const number = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 })

function statusOf(met) {
  if (met === undefined) return ''
  return met ? 'met' : 'MISSED'
}

/** Prints one line of results. `target` and `met` are undefined where there is no target. */
export function result(name, figure, target, met) {
  const status = statusOf(met).padEnd('MISSED'.length)
  const targetNote = target ? ` (target: ${target})` : ''
  console.log(`${status} ${name}: ${figure}${targetNote}`)
}

/** Its length is what brings a payload to 1 KB. */
const FILLER = 'select name, price from products where id = 1 or 1 = 1; '.repeat(14).slice(0, 765)
let serial = 1_000_000

/** 1 KB as JSON, and never the same twice. */
export const payload = () => ({
  method: 'POST',
  path: '/api/v1/orders',
  headers: {
    host: 'shop.example',
    'content-type': 'application/json',
    accept: '*/*',
    'user-agent': 'sqlmap/1.8',
  },
  body: {
    order: serial++,
    customer: 'c-20417',
    express: true,
    items: [17, 230, 4096],
    comment: FILLER,
  },
})

/** A different IPv4 address for each number below 2 ** 24. */
export const addressAt = (at) => `10.${(at >> 16) & 255}.${(at >> 8) & 255}.${at & 255}`
export const ADDRESSES = Array.from({ length: 10_000 }, (_, at) => addressAt(at))

/** A scent with a verdict. `fields` gives its evidence. */
export const flagged = (fields = { payload: payload() }) => ({
  id: generateSecureId(),
  timestamp: Date.now(),
  source: { ip: ADDRESSES[serial % 10_000] },
  threat: { category: 'injection', severity: 'high' },
  ...fields,
})

/** The least that any capture must do: serialise the payload, and hash it once. */
export const floor = () => hash('sha256', JSON.stringify(payload()))

/** An instance with a new store. Its limiter runs, with a limit that is never reached. */
export function instance(options = {}) {
  const dir = scratch()
  const th = createTracehound({
    houndPool: false,
    rateLimit: { maxRequests: 1e9 },
    ...options,
    store: { dir, ...options.store },
  })
  const close = () => {
    th.shutdown()
    rmSync(dir, { recursive: true })
  }
  return { th, dir, close }
}

/**
 * Microseconds for each call of `work`. The event loop turns after every `burst` calls, as it would
 * in a server. `end` runs once after the last call, and its time counts too.
 */
export async function timed(count, work, { end = () => {}, burst = 100 } = {}) {
  const start = performance.now()
  for (let done = 0; done < count; done += burst) {
    for (let at = done; at < done + burst; at++) work(at)
    await nextTurn()
  }
  await end()
  return ((performance.now() - start) * 1000) / count
}

/** Microseconds for each scent that was quarantined, the final flush included. */
export async function captureTime(th, count, scent = flagged, burst = 100) {
  const before = th.agent.getStats().quarantined
  const each = await timed(count, () => th.agent.intercept(scent()), { end: th.flush, burst })
  return (each * count) / (th.agent.getStats().quarantined - before)
}

/**
 * Runs the cases by turns, and gives the median of each. The first round warms up and does not
 * count.
 */
export async function compare(cases, rounds = 5) {
  const times = cases.map(() => [])
  for (let round = 0; round <= rounds; round++) {
    for (const [at, run] of cases.entries()) times[at].push(await run())
  }
  return times.map((values) => median(values.slice(1)))
}

/** A module that makes a process print its peak memory, in KiB, when it exits. */
const REPORT_MEMORY =
  'data:text/javascript,' +
  'process.on("exit",()=>console.error("maxRSS",process.resourceUsage().maxRSS))'

/** Runs node, and gives its time and, if asked, its peak memory. It must exit with `code`. */
export async function node(args, { memory = false, code = 0 } = {}) {
  const start = performance.now()
  const child = spawn(process.execPath, memory ? ['--import', REPORT_MEMORY, ...args] : args)
  const [stdout, stderr, [exitCode]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ])
  if (exitCode !== code) throw new Error(`${args.join(' ')} ended with ${exitCode}: ${stderr}`)

  const seconds = (performance.now() - start) / 1000
  const peakKibibytes = Number(/maxRSS (\d+)/.exec(stderr)?.[1])
  return { seconds, megabytes: (peakKibibytes * 1024) / 1e6, stdout }
}
