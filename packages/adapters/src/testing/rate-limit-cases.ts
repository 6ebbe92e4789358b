// The conformance cases for what is kept of flagged requests that are over their rate limit.

import assert from 'node:assert/strict'
import { digestHex } from '@tracehound/core/adapter'
import type { Case } from './case.js'
import { FLAG, flagSignal, type Harness } from './harness.js'

const CRITICAL = 'X-Threat: critical'
const BINARY = 'Content-Type: application/octet-stream'
const TRACE_ID_HEADER = 'x-tracehound-trace-id'

const ONE_REQUEST = { rateLimit: { maxRequests: 1 } }
/** An adapter over the Fetch API has no address of its own to count by. */
const ADAPTER = { resolveSourceIp: (): string => '192.0.2.1', emitTraceIdHeader: true }

/** Longer than a stream's buffer, so that it cannot have arrived together with the head. */
function bodyNumber(number: number): Buffer {
  return Buffer.alloc(100_000, number)
}

async function keepsAllThatPass({ send, evidence, th }: Harness, path: string): Promise<void> {
  await send({ path })

  const bodies = [1, 2, 3].map(bodyNumber)
  const traceIds: unknown[] = []
  for (const body of bodies) {
    const response = await send({ path, headers: [FLAG, BINARY], body })
    assert.deepEqual(JSON.parse(response.body), { status: 'rate_limited', sha256: digestHex(body) })
    traceIds.push(response.headers[TRACE_ID_HEADER])
  }

  const kept = await evidence(bodies.length)
  assert.deepEqual(
    kept.map(({ context, body }) => [context.id, digestHex(body)]),
    bodies.map((body, at) => [traceIds[at], digestHex(body)]),
  )
  assert.equal(th.agent.getStats().gaps, 0)
}

/** The cases, in the order in which they are listed to a test runner. */
export const RATE_LIMIT_CASES: readonly Case[] = [
  {
    name: 'keeps every flagged request over the limit in observe mode',
    setup: {
      instance: { ...ONE_REQUEST, keepRateLimited: false },
      adapter: { ...ADAPTER, mode: 'observe' },
    },
    run: (harness) => keepsAllThatPass(harness, '/'),
  },
  {
    name: "keeps every flagged request over a route's limit, where the route observes",
    setup: { adapter: ADAPTER, route: { ...ONE_REQUEST, mode: 'observe' } },
    run: (harness) => keepsAllThatPass(harness, '/route'),
  },
  {
    name: 'keeps every flagged request over the limit, where the routes table observes',
    setup: {
      instance: ONE_REQUEST,
      adapter: { ...ADAPTER, routes: { '/hooks/*': { mode: 'observe' } } },
    },
    run: (harness) => keepsAllThatPass(harness, '/hooks/a'),
  },
  {
    name: 'answers 429 to critical requests over the limit, and keeps as many as are allowed',
    setup: {
      instance: { ...ONE_REQUEST, keepRateLimited: { perSource: 2 } },
      adapter: { ...ADAPTER, signals: [async (request) => flagSignal(request)] },
    },
    async run({ send, evidence, th }) {
      await send({})

      const traceIds: unknown[] = []
      for (const body of ['one', 'two', 'three']) {
        const { status, headers } = await send({ headers: [CRITICAL, BINARY], body })
        assert.deepEqual([status, headers['retry-after']], [429, '60'])
        traceIds.push(headers[TRACE_ID_HEADER])
      }

      const kept = await evidence(2)
      assert.deepEqual(
        kept.map(({ body }) => body.toString()),
        ['one', 'two'],
      )
      assert.deepEqual(traceIds, [...kept.map(({ context }) => context.id), undefined])
      assert.equal(th.agent.getStats().gaps, 1)
    },
  },
  {
    name: 'does not wait for the body of a refused request that will not be kept',
    setup: {
      instance: { ...ONE_REQUEST, keepRateLimited: { perSource: 1 } },
      adapter: ADAPTER,
    },
    async run({ send, th }) {
      await send({})
      await send({ headers: [CRITICAL] })

      for (const flag of [FLAG, CRITICAL]) {
        const unfinished = { headers: [flag, BINARY, 'Content-Length: 100'], body: 'start' }
        const { status } = await send(unfinished)
        assert.equal(status, 429)
      }
      // Had the adapter waited, the answer would have come only when the body's time ran out.
      assert.equal(th.snapshot().counters['bodies_cut.timeout'], undefined)
    },
  },
]
