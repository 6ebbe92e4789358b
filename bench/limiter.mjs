// The clean path: the limiter's speed and memory, and what a preset of rules adds.

import { RateLimiterMemory } from 'rate-limiter-flexible'
import { createTracehound } from 'tracehound'
import { tracehound } from 'tracehound/node'
import { presets } from 'tracehound/rules'
import { ADDRESSES, addressAt, compare, number, result, timed } from './measure.mjs'

const COUNT = 1_000_000
const ADAPTER_REQUESTS = 250_000
const burst = 1000
const create = (maxRequests) =>
  createTracehound({ store: false, houndPool: false, rateLimit: { maxRequests } })

const { agent } = create(1e9)
const scents = ADDRESSES.map((ip) => ({ id: 'id', timestamp: 0, source: { ip }, payload: {} }))
const other = new RateLimiterMemory({ points: 1e9, duration: 60 })
const [ours, theirs] = await compare([
  () => timed(COUNT, (at) => agent.intercept(scents[at % 10_000]), { burst }),
  () => timed(COUNT, (at) => other.consume(ADDRESSES[at % 10_000]), { burst }),
])
result(
  'clean scent, 10,000 sources',
  `${number(ours)} µs, against ${number(theirs)} µs for rate-limiter-flexible`,
  'no slower',
  ours <= theirs,
)

const headers = {
  'user-agent':
    'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) ' +
    'Chrome/140.0.0.0 Safari/537.36',
}
const requests = ADDRESSES.map((remoteAddress, at) => ({
  method: 'GET',
  url: `/api/v1/orders/${at}?page=2`,
  headers,
  socket: { remoteAddress },
}))
const response = { statusCode: 200, once: (_, listener) => listener() }

/** A case that times the Node adapter, with new signals from `signalsOf` in each round. */
function guarded(signalsOf) {
  return async () => {
    const th = create(1e9)
    const listener = tracehound({ agent: th.agent, signals: signalsOf() })(() => {})
    const handle = (at) => listener(requests[at % 10_000], response)
    const time = await timed(ADAPTER_REQUESTS, handle, { burst })
    if (th.agent.getStats().clean !== ADAPTER_REQUESTS) {
      throw new Error('the requests were not all clean')
    }
    return time
  }
}

const [bare, ...withPresets] = await compare([
  guarded(() => []),
  ...Object.values(presets).map((preset) => guarded(() => [preset()])),
])
for (const [at, name] of Object.keys(presets).entries()) {
  const added = withPresets[at] - bare
  result(
    `the ${name} preset`,
    `adds ${number(added)} µs to the adapter's ${number(bare)} µs`,
    'under 5',
    added < 5,
  )
}

const ipv6At = (at) => `2001:${(at >> 16).toString(16)}:${(at & 65_535).toString(16)}::1`
for (const [kind, sourceAt] of Object.entries({ IPv4: addressAt, IPv6: ipv6At })) {
  const { rateLimiter } = create(1)
  const isBlocked = () => !rateLimiter.check('192.0.2.1').allowed
  // The limit is one request, so the second one blocks the source.
  isBlocked()
  isBlocked()

  globalThis.gc()
  const before = process.memoryUsage().heapUsed
  for (let at = 0; at < 2_000_000; at++) rateLimiter.check(sourceAt(at))
  globalThis.gc()
  const grown = (process.memoryUsage().heapUsed - before) / 1e6

  const state = isBlocked() ? 'still blocked' : 'free'
  result(
    `two million ${kind} sources`,
    `the heap grows ${number(grown)} MB; the blocked source is ${state}`,
    'under 64, still blocked',
    grown < 64 && isBlocked(),
  )
}
