// Clean traffic over sockets, with and without the adapter.
// Two processes of one program can differ by a tenth, and a shared machine drifts within a second.
// So there are eleven pairs of processes, each pair alternates in short rounds, and each side takes turns at going first.

import { startServer } from './load.mjs'
import { median, number, result } from './measure.mjs'

const REQUEST = Buffer.from('GET / HTTP/1.1\r\nHost: shop.example\r\nUser-Agent: bench\r\nAccept: */*\r\n\r\n')
const orderOf = (turn) => (turn % 2 ? ['bare', 'guarded'] : ['guarded', 'bare'])

for (const framework of ['fastify', 'express']) {
  const [shares, bareRates] = [[], []]
  for (let pair = 0; pair < 11; pair++) {
    const servers = {}
    for (const mode of orderOf(pair)) {
      servers[mode] = await startServer(framework, mode)
      await servers[mode].load(1500, () => REQUEST, '200')
    }
    const ratios = []
    for (let round = 0; round < 30; round++) {
      const rates = {}
      for (const mode of orderOf(round)) rates[mode] = await servers[mode].load(60, () => REQUEST, '200')
      ratios.push(rates.guarded / rates.bare)
      bareRates.push(rates.bare)
    }
    shares.push(median(ratios) * 100)
    for (const { stop } of Object.values(servers)) stop()
  }
  const range = `pairs from ${number(Math.min(...shares))}% to ${number(Math.max(...shares))}%`
  result(
    framework,
    `${number(median(shares))}% of the bare rate of ${number(median(bareRates))} a second, ${range}`,
    'at least 95%',
    median(shares) >= 95,
  )
}
