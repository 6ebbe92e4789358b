// The conformance cases for what an adapter tells the client, and which options it applies.

import assert from 'node:assert/strict'
import type { Case } from './case.js'
import { FLAG, flagSignal, type Harness } from './harness.js'
import type { WireRequest } from './wire.js'

/** Rate limits count by address, and an adapter over the Fetch API has none of its own. */
const FIXED_ADDRESS = { resolveSourceIp: (): string => '192.0.2.1' }

const CLEAN: WireRequest = {}
const FLAGGED: WireRequest = { headers: [FLAG] }
/** The agent refuses this request's threat, so its status is `error`. */
const INVALID: WireRequest = { headers: ['X-Threat: no-such-severity'] }

/** Sends the requests one after another, and returns the HTTP status of each. */
async function httpStatuses({ send }: Harness, requests: WireRequest[]): Promise<number[]> {
  const statuses: number[] = []
  for (const request of requests) {
    const response = await send(request)
    statuses.push(response.status)
  }
  return statuses
}

/** Sends a request, and returns the status of the result that the application's handler saw. */
async function resultStatus({ send }: Harness, request: WireRequest): Promise<string | null> {
  const response = await send(request)
  return JSON.parse(response.body).status
}

/** The cases, in the order in which they are listed to a test runner. */
export const ANSWER_CASES: readonly Case[] = [
  {
    name: 'answers 403 once, and lets a repeat through',
    setup: { adapter: { emitTraceIdHeader: true } },
    async run(harness) {
      const { status, headers, body } = await harness.send(FLAGGED)
      assert.deepEqual([status, JSON.parse(body)], [403, { error: 'Forbidden' }])

      const [kept] = await harness.evidence()
      assert.equal(headers['x-tracehound-trace-id'], kept?.context.id)
      assert.equal(await resultStatus(harness, FLAGGED), 'ignored')
    },
  },
  {
    name: 'blocks repeats with blockIgnored',
    setup: { adapter: { blockIgnored: true } },
    async run(harness) {
      assert.deepEqual(await httpStatuses(harness, [FLAGGED, FLAGGED, CLEAN]), [403, 403, 200])

      const { headers } = await harness.send(FLAGGED)
      assert.equal(headers['x-tracehound-trace-id'], undefined)
    },
  },
  {
    name: 'answers 429 with Retry-After, and counts a flagged request in a gap',
    setup: {
      instance: { rateLimit: { maxRequests: 2, windowMs: 10_000 } },
      adapter: { ...FIXED_ADDRESS, rateLimitHeaders: true },
    },
    async run({ send, th }) {
      const { headers } = await send(CLEAN)
      assert.deepEqual(
        [headers.ratelimit, headers['ratelimit-policy'], headers['x-ratelimit-remaining']],
        ['"default";r=1;t=10', '"default";q=2;w=10', '1'],
      )

      await send(CLEAN)
      const refused = await send(FLAGGED)
      assert.deepEqual(
        [refused.status, refused.headers['retry-after'], th.agent.getStats().gaps],
        [429, '10', 1],
      )

      th.clock.advance(10_000)
      const afterWindow = await send(CLEAN)
      assert.equal(afterWindow.status, 200)
    },
  },
  {
    name: 'counts by key and cost',
    setup: {
      instance: { rateLimit: { maxRequests: 4 } },
      adapter: { rateLimitCost: 2, rateLimitKey: ({ headers }) => String(headers['x-user']) },
    },
    async run(harness) {
      const one = { headers: ['X-User: 1'] }
      const other = { headers: ['X-User: 2'] }
      assert.deepEqual(await httpStatuses(harness, [one, one, one, other]), [200, 200, 429, 200])
    },
  },
  {
    name: 'never answers in observe mode',
    setup: {
      instance: { rateLimit: { maxRequests: 1 } },
      adapter: { ...FIXED_ADDRESS, mode: 'observe', failClosed: true },
    },
    async run(harness) {
      assert.deepEqual(await httpStatuses(harness, [FLAGGED, FLAGGED]), [200, 200])
      assert.equal(harness.th.agent.getStats().captured, 1)
    },
  },
  {
    name: 'lets a request pass when a signal throws, rejects or hangs, and counts it',
    setup: {
      adapter: {
        signalTimeoutMs: 30,
        signals: [
          () => assert.fail(),
          () => Promise.reject(new Error()),
          () => new Promise(() => {}),
          flagSignal,
        ],
      },
    },
    async run(harness) {
      assert.deepEqual(await httpStatuses(harness, [CLEAN, FLAGGED]), [200, 403])

      const { health, counters } = harness.th.snapshot()
      assert.deepEqual(
        [health, counters['faults.signal_errors'], counters['faults.signal_timeouts']],
        ['degraded', 4, 2],
      )
    },
  },
  {
    name: 'fails open, or closed where a route asks',
    setup: { route: { failClosed: true } },
    async run(harness) {
      const onRoute = { ...INVALID, path: '/route' }
      assert.deepEqual(await httpStatuses(harness, [INVALID, onRoute]), [200, 503])
    },
  },
  {
    name: 'sends custom bodies',
    setup: {
      adapter: {
        blockIgnored: true,
        responses: { quarantined: 'no', ignored: ({ status }) => ({ status }) },
      },
    },
    async run({ send }) {
      const first = await send(FLAGGED)
      const repeat = await send(FLAGGED)
      assert.deepEqual([first.body, repeat.body], ['no', '{"status":"ignored"}'])
    },
  },
  {
    name: 'goes on when onIntercept throws',
    setup: { adapter: { onIntercept: () => assert.fail() } },
    async run(harness) {
      assert.deepEqual(await httpStatuses(harness, [CLEAN, FLAGGED]), [200, 403])
      assert.equal(harness.th.snapshot().counters['faults.adapter_errors'], 1)
    },
  },
  {
    name: 'leaves excluded paths alone',
    setup: { adapter: { exclude: ['/health', '/static/*'] } },
    async run(harness) {
      const paths = ['/health?x', '/static/a.js', '/healthy', '/static/../admin']
      const requests = paths.map((path) => ({ ...FLAGGED, path }))
      assert.deepEqual(await httpStatuses(harness, requests), [200, 200, 403, 403])
    },
  },
  {
    name: 'lets a route skip',
    setup: { route: { skip: true } },
    async run(harness) {
      assert.equal(await resultStatus(harness, { ...FLAGGED, path: '/route' }), null)
      assert.equal(harness.th.agent.getStats().total, 0)
    },
  },
  {
    name: "prefers a route's mode, cap and signals",
    setup: {
      adapter: { maxPayloadSize: 200 },
      route: {
        mode: 'observe',
        maxPayloadSize: 5000,
        signals: [() => ({ category: 'spam', severity: 'low' })],
      },
    },
    async run(harness) {
      const request = {
        headers: ['Content-Type: application/octet-stream'],
        body: 'x'.repeat(1000),
      }
      assert.equal(await resultStatus(harness, { ...request, path: '/route' }), 'quarantined')

      const elsewhere = await resultStatus(harness, request)
      assert.deepEqual([elsewhere, harness.th.agent.getStats().total], ['clean', 2])
    },
  },
  {
    name: "prefers a route's rate limit",
    setup: {
      instance: { rateLimit: { maxRequests: 1 } },
      adapter: FIXED_ADDRESS,
      route: { rateLimit: { maxRequests: 2 } },
    },
    async run(harness) {
      const onRoute = { path: '/route' }
      const requests = [onRoute, onRoute, onRoute, CLEAN, CLEAN]
      assert.deepEqual(await httpStatuses(harness, requests), [200, 200, 429, 200, 429])
    },
  },
  {
    name: 'applies the routes table to every spelling of a path',
    setup: {
      adapter: {
        ...FIXED_ADDRESS,
        routes: { 'GET /users/:id': { rateLimit: { maxRequests: 1 } } },
      },
    },
    async run(harness) {
      const requests = ['/users/1', '/USERS/2/', '/%75sers/3', '/users'].map((path) => ({ path }))
      assert.deepEqual(await httpStatuses(harness, requests), [200, 429, 429, 200])
    },
  },
]
