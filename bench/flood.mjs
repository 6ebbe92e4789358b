// Thirty seconds of distinct flagged requests against Fastify, with default caps and hounds on.

import { startServer } from './load.mjs'
import { number, payload, result } from './measure.mjs'

/** The default caps of the quarantine, the write queue and the buffered bodies. */
const CAPS_MB = 100 + 64 + 32
/** The caps, and room for Node and the application. */
const MAX_RESIDENT_MB = CAPS_MB + 150
const SLICES = 6
const SLICE_MS = 5000

function request() {
  const body = JSON.stringify(payload())
  return (
    'POST / HTTP/1.1\r\nHost: shop.example\r\nX-Threat: 1\r\n' +
    `Content-Length: ${body.length}\r\n\r\n${body}`
  )
}

const { load, report, stop } = await startServer('fastify', 'guarded')
// The server starts to measure its event loop at the first report.
await report()
const slices = []
for (let slice = 0; slice < SLICES; slice++) {
  const rate = await load(SLICE_MS, request, '403')
  slices.push({ rate, ...(await report()) })
}
stop()

const last = slices.at(-1)
result('flood', `${number(last.rate)} requests a second, ${last.stats.gaps} in gaps`)

const sliceDelays = slices.map(({ delayMs }) => number(delayMs))
result(
  'event-loop delay, p99 from a cold start',
  `${number(last.wholeDelayMs)} ms; for each 5 s, ${sliceDelays.join(', ')}`,
  'under 10',
  last.wholeDelayMs < 10,
)

const memory = slices.map(({ megabytes }) => megabytes)
const halfway = slices[SLICES / 2 - 1]
const isFlat = last.megabytes < 1.15 * halfway.megabytes
result(
  'resident memory every 5 s',
  `${memory.map(Math.round).join(', ')} MB`,
  `flat, under ${MAX_RESIDENT_MB}`,
  Math.max(...memory) < MAX_RESIDENT_MB && isFlat,
)
