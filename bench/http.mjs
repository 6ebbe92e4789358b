// Clean traffic over sockets: bare, with the adapter, and with a hook that does nothing.
// Two processes of one program can differ by a tenth, and a shared machine drifts within a second.
// So there are eleven sets of processes, each set alternates in short rounds, and each side takes
// turns at going first.

import { startServer } from './load.mjs'
import { median, number, result } from './measure.mjs'

const REQUEST = Buffer.from(
  'GET / HTTP/1.1\r\nHost: shop.example\r\nUser-Agent: bench\r\nAccept: */*\r\n\r\n',
)
const MODES = ['bare', 'guarded', 'empty']
const SETS = 11
const ROUNDS = 30
const WARM_UP_MS = 1500
const ROUND_MS = 60

/** The modes, rotated by one place for each turn. */
const orderOf = (turn) => MODES.map((_, at) => MODES[(at + turn) % MODES.length])
const spread = (shares) =>
  `sets from ${number(Math.min(...shares))}% to ${number(Math.max(...shares))}%`

/** Starts one server in each mode, and gives every round's rates by mode. */
async function measureSet(framework, set) {
  const servers = {}
  for (const mode of orderOf(set)) {
    servers[mode] = await startServer(framework, mode)
    await servers[mode].load(WARM_UP_MS, () => REQUEST, '200')
  }

  const rounds = []
  for (let round = 0; round < ROUNDS; round++) {
    const rates = {}
    for (const mode of orderOf(round)) {
      rates[mode] = await servers[mode].load(ROUND_MS, () => REQUEST, '200')
    }
    rounds.push(rates)
  }

  for (const { stop } of Object.values(servers)) stop()
  return rounds
}

function percentOfBare(rounds, mode) {
  return median(rounds.map((rates) => rates[mode] / rates.bare)) * 100
}

for (const framework of ['fastify', 'express']) {
  const sets = []
  for (let set = 0; set < SETS; set++) sets.push(await measureSet(framework, set))

  const guarded = sets.map((rounds) => percentOfBare(rounds, 'guarded'))
  const empty = sets.map((rounds) => percentOfBare(rounds, 'empty'))
  const bareRate = median(sets.flat().map((rates) => rates.bare))
  const share = `${number(median(guarded))}% of the bare rate of ${number(bareRate)} a second`
  result(framework, `${share}, ${spread(guarded)}`, 'at least 95%', median(guarded) >= 95)
  result(`${framework} with an empty hook`, `${number(median(empty))}%, ${spread(empty)}`)
}
