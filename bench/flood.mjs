// Thirty seconds of distinct flagged requests against Fastify, with default caps and hounds on.

import { startServer } from './load.mjs'
import { number, payload, result } from './measure.mjs'

/** The quarantine, the disk backlog and the buffered bodies. */
const CAPS_MB = 100 + 64 + 32

function request() {
  const body = JSON.stringify(payload())
  return `POST / HTTP/1.1\r\nHost: shop.example\r\nX-Threat: 1\r\nContent-Length: ${body.length}\r\n\r\n${body}`
}

const { load, report, stop } = await startServer('fastify', 'guarded')
await report()
const slices = []
for (let slice = 0; slice < 6; slice++)
  slices.push({ rate: await load(5000, request, '403'), ...(await report()) })
stop()
const delayMs = slices.at(-1).wholeDelayMs
const memory = slices.map(({ megabytes }) => megabytes)
result(
  'flood',
  `${number(slices.at(-1).rate)} requests a second, ${slices.at(-1).stats.gaps} in gaps`,
)
result(
  'event-loop delay, p99 from a cold start',
  `${number(delayMs)} ms; for each 5 s, ${slices.map((slice) => number(slice.delayMs)).join(', ')}`,
  'under 10',
  delayMs < 10,
)
result(
  'resident memory every 5 s',
  `${memory.map(Math.round).join(', ')} MB`,
  `flat, under ${CAPS_MB + 150}`,
  Math.max(...memory) < CAPS_MB + 150 && memory.at(-1) < 1.15 * memory[2],
)
