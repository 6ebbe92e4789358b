// The command line on a store of a million captures, with a warm page cache.

import { createTracehound } from 'tracehound'
import { BIN, compare, node, number, result } from './measure.mjs'
import { storeOfAMillion } from './million.mjs'

const { dir, samples, captured } = await storeOfAMillion()

/** A case that runs node with these arguments, and gives the seconds that it took. */
function running(...args) {
  return async () => (await node(args)).seconds
}

const { id } = samples[50]

let peak = 0
async function verifying() {
  const run = await node([BIN, 'verify', '--dir', dir], { memory: true })
  peak = Math.max(peak, run.megabytes)
  return run.seconds
}
const [verify] = await compare([verifying], 3)
result(
  'verify',
  `${number(captured / verify)} captures a second, in ${number(peak)} MB`,
  '150,000 or more, under 200',
  captured / verify >= 150_000 && peak < 200,
)

function opening() {
  const start = performance.now()
  const th = createTracehound({ store: { dir, vault: { maxBytes: 2 ** 31 } } })
  const elapsed = (performance.now() - start) / 1000
  if (th.auditChain.size < 10_000) throw new Error('the log was not taken over')
  th.shutdown()
  return elapsed
}
const times = await compare([
  running(BIN, 'inspect', '--trace-id', id, '--dir', dir),
  running(BIN, 'prove', '--trace-id', id, '--dir', dir),
  opening,
])
for (const [at, name] of ['inspect --trace-id', 'prove', 'opening the store'].entries()) {
  result(name, `${number(times[at])} s`, 'under 1', times[at] < 1)
}

const [help, bare] = await compare([running(BIN, '--help'), running('-e', '')], 21)
result(
  '--help',
  `${number(help / bare)} times a bare node start of ${number(bare * 1000)} ms`,
  'within 2.5',
  help / bare <= 2.5,
)
