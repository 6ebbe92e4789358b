// Clean traffic over sockets: bare, with the adapter, and with a hook that does nothing.
// Two processes of one program can differ by a tenth, and a shared machine drifts within a second.
// So there are eleven sets of processes, each set alternates in short rounds, and each side takes turns at going first.

import { startServer } from './load.mjs'
import { median, number, result } from './measure.mjs'

const REQUEST = Buffer.from(
  'GET / HTTP/1.1\r\nHost: shop.example\r\nUser-Agent: bench\r\nAccept: */*\r\n\r\n',
)
const MODES = ['bare', 'guarded', 'empty']
const orderOf = (turn) => MODES.map((_, at) => MODES[(at + turn) % MODES.length])
const spread = (shares) =>
  `sets from ${number(Math.min(...shares))}% to ${number(Math.max(...shares))}%`

for (const framework of ['fastify', 'express']) {
  const [guarded, empty, bareRates] = [[], [], []]
  for (let set = 0; set < 11; set++) {
    const servers = {}
    for (const mode of orderOf(set)) {
      servers[mode] = await startServer(framework, mode)
      await servers[mode].load(1500, () => REQUEST, '200')
    }
    const rounds = []
    for (let round = 0; round < 30; round++) {
      const rates = {}
      for (const mode of orderOf(round))
        rates[mode] = await servers[mode].load(60, () => REQUEST, '200')
      rounds.push(rates)
      bareRates.push(rates.bare)
    }
    const shareOf = (mode) => median(rounds.map((rates) => rates[mode] / rates.bare)) * 100
    guarded.push(shareOf('guarded'))
    empty.push(shareOf('empty'))
    for (const { stop } of Object.values(servers)) stop()
  }
  result(
    framework,
    `${number(median(guarded))}% of the bare rate of ${number(median(bareRates))} a second, ${spread(guarded)}`,
    'at least 95%',
    median(guarded) >= 95,
  )
  result(`${framework} with an empty hook`, `${number(median(empty))}%, ${spread(empty)}`)
}
