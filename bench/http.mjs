// Clean traffic over sockets, with and without the adapter. Each pair of rounds gives one ratio.

import { startServer } from './load.mjs'
import { median, number, result } from './measure.mjs'

const REQUEST = Buffer.from('GET / HTTP/1.1\r\nHost: shop.example\r\nUser-Agent: bench\r\nAccept: */*\r\n\r\n')

for (const framework of ['fastify', 'express']) {
  const pairs = []
  // Two processes of one program can differ by several per cent, so there are five of each.
  for (let process = 0; process < 5; process++) {
    const servers = [await startServer(framework, 'bare'), await startServer(framework, 'guarded')]
    for (const { load } of servers) await load(1500, () => REQUEST, '200')
    for (let round = 0; round < 5; round++)
      pairs.push([await servers[0].load(400, () => REQUEST, '200'), await servers[1].load(400, () => REQUEST, '200')])
    for (const { stop } of servers) stop()
  }
  const share = median(pairs.map(([bare, guarded]) => guarded / bare))
  result(
    framework,
    `${number(share * 100)}% of the bare rate of ${number(median(pairs.map(([bare]) => bare)))} a second`,
    'at least 95%',
    share >= 0.95,
  )
}
