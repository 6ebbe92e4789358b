// The cap on a whole store, with real processes: containers that crash, and workers that flood.
// A PID namespace needs root. The sizes that are printed are those which the manual gives.

import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { bytesUnder, flooding, MIB } from '../support/capped-store.ts'
import { background, listed, open, script, until, verified } from '../support/index.ts'

const CAP = 8 * MIB
const FLUSH_BYTES = 128 * 1024
const SAMPLE_INTERVAL_MS = 20
const STAY_ALIVE = "console.log('stored'); setInterval(() => {}, 1000)"

/** Samples the store's size until the test ends. The function gives the peak so far. */
function watchSize(dir) {
  let peakBytes = 0
  const timer = setInterval(() => {
    peakBytes = Math.max(peakBytes, bytesUnder(dir))
  }, SAMPLE_INTERVAL_MS)
  onTestFinished(() => clearInterval(timer))
  return () => peakBytes
}

function printSizes(name, dir, peakBytes) {
  const share = (bytes) => (bytes / CAP).toFixed(2)
  const logs = readdirSync(join(dir, 'logs')).length
  console.log(`${name}: ${logs} logs, peak ${share(peakBytes)}, end ${share(bytesUnder(dir))}`)
}

/** A store with its key, so that processes that start together all find the same one. */
function emptyStore() {
  const { th, dir } = open({ store: { maxBytes: CAP } })
  th.shutdown()
  return { dir, maxBytes: CAP }
}

function startWorker(store, severity, bytes) {
  const source = flooding({ store, severity, bytes, flushBytes: FLUSH_BYTES, ending: STAY_ALIVE })
  const { output } = script(source)
  return until(() => output.stdout.includes('stored'), 100_000)
}

/**
 * Runs a program in a PID namespace of its own, so that no later one can tell that it has died.
 * A shell stays behind as process 1, or the kernel would give the next namespace the same id.
 */
async function crashContainer(store, bytes) {
  const ending = "process.kill(process.pid, 'SIGKILL')"
  const source = flooding({ store, bytes, flushBytes: FLUSH_BYTES, ending })
  const node = [process.execPath, '--input-type=module', '-e', source]
  const shell = ['sh', '-c', '"$@"; echo "exit $?"; exec sleep 600', 'sh', ...node]
  const { output } = background('unshare', ['-pf', '--mount-proc', '--kill-child', ...shell])
  await until(() => output.stdout.endsWith('\n'))
  expect(output.stdout, output.stderr).toBe('exit 137\n')
}

test('25 containers that crash stay within the cap', { timeout: 300_000 }, async () => {
  const store = emptyStore()
  const peakBytes = watchSize(store.dir)
  for (let count = 0; count < 25; count++) await crashContainer(store, CAP / 2)
  expect(readdirSync(join(store.dir, 'logs')).length).toBeGreaterThan(1)
  expect(peakBytes()).toBeLessThan(1.2 * CAP)

  // Once the locks have run out, the next process brings the store down and keeps what it takes.
  const { th, take } = open({ store })
  await until(() => bytesUnder(store.dir) < (15 / 16) * CAP, 40_000)
  const id = take()
  await th.flush()
  expect(await listed(store.dir, '--trace-id', id)).toHaveLength(1)
  expect(bytesUnder(store.dir)).toBeGreaterThan(0.7 * CAP)
  printSizes('crashes', store.dir, peakBytes())
  await verified(store.dir)
})

test('four workers that flood at once stay near the cap', async () => {
  const store = emptyStore()
  const peakBytes = watchSize(store.dir)
  await Promise.all([1, 2, 3, 4].map(() => startWorker(store, 'high', 3 * CAP)))
  await until(() => bytesUnder(store.dir) < (15 / 16) * CAP)

  printSizes('four workers', store.dir, peakBytes())
  expect(peakBytes()).toBeLessThan(1.25 * CAP)
  expect(bytesUnder(store.dir)).toBeGreaterThan(0.6 * CAP)
  expect(await verified(store.dir)).toMatchObject({ captured: (12 * CAP) / 4096, gaps: 0 })
})

test('low floods cost a running worker none of its critical evidence', async () => {
  const store = emptyStore()
  const criticalBytes = 0.75 * CAP
  await startWorker(store, 'critical', criticalBytes)
  const peakBytes = watchSize(store.dir)
  await Promise.all([1, 2].map(() => startWorker(store, 'low', 3 * CAP)))

  printSizes('low floods', store.dir, peakBytes())
  expect(peakBytes()).toBeLessThan(1.15 * CAP)
  const filter = ['--severity', 'critical', '--limit', '100000']
  expect(await listed(store.dir, ...filter)).toHaveLength(criticalBytes / 4096)
  await verified(store.dir)
})
