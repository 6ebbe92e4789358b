// The clean path: the limiter's speed and memory, and what a preset of rules adds.

import { RateLimiterMemory } from 'rate-limiter-flexible'
import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/node'
import { presets } from 'tracehound/rules'
import { ADDRESSES, addressAt, compare, number, result, timed } from './measure.mjs'

const COUNT = 1_000_000
const create = (maxRequests) =>
  createTracehound({ store: false, houndPool: false, rateLimit: { maxRequests } })

const { agent } = create(1e9)
const scents = ADDRESSES.map((ip) => ({ id: 'id', timestamp: 0, source: { ip }, payload: {} }))
const other = new RateLimiterMemory({ points: 1e9, duration: 60 })
const [ours, theirs] = await compare([
  () => timed(COUNT, (at) => agent.intercept(scents[at % 10_000]), undefined, 1000),
  () => timed(COUNT, (at) => other.consume(ADDRESSES[at % 10_000]), undefined, 1000),
])
result(
  'clean scent, 10,000 sources',
  `${number(ours)} µs, against ${number(theirs)} µs for rate-limiter-flexible`,
  'no slower',
  ours <= theirs,
)

const headers = {
  'user-agent':
    'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36',
}
const requests = ADDRESSES.map((remoteAddress, at) => ({
  method: 'GET',
  url: `/api/v1/orders/${at}?page=2`,
  headers,
  socket: { remoteAddress },
}))
const response = { statusCode: 200, once: (_, listener) => listener() }
const guarded = (signalsOf) => async () => {
  const th = create(1e9)
  const listener = tracehound({ agent: th.agent, signals: signalsOf() })(() => {})
  const time = await timed(
    250_000,
    (at) => listener(requests[at % 10_000], response),
    undefined,
    1000,
  )
  if (th.agent.getStats().clean !== 250_000) throw new Error('the requests were not all clean')
  return time
}
const [bare, ...withPresets] = await compare([
  guarded(() => []),
  ...Object.values(presets).map((preset) => guarded(() => [preset()])),
])
for (const [at, name] of Object.keys(presets).entries())
  result(
    `the ${name} preset`,
    `adds ${number(withPresets[at] - bare)} µs to the adapter's ${number(bare)} µs`,
    'under 5',
    withPresets[at] - bare < 5,
  )

for (const [kind, sourceAt] of [
  ['IPv4', addressAt],
  ['IPv6', (at) => `2001:${(at >> 16).toString(16)}:${(at & 65_535).toString(16)}::1`],
]) {
  const { rateLimiter } = create(1)
  const isBlocked = () => !rateLimiter.check('192.0.2.1').allowed
  for (const _ of [1, 2]) isBlocked()
  globalThis.gc()
  const before = process.memoryUsage().heapUsed
  for (let at = 0; at < 2_000_000; at++) rateLimiter.check(sourceAt(at))
  globalThis.gc()
  const grown = (process.memoryUsage().heapUsed - before) / 1e6
  result(
    `two million ${kind} sources`,
    `the heap grows ${number(grown)} MB; the blocked source is ${isBlocked() ? 'still blocked' : 'free'}`,
    'under 64, still blocked',
    grown < 64 && isBlocked(),
  )
}
