// Conformance: what the client is told.

import assert from 'node:assert/strict'
import type { Cases } from './evidence-cases.js'
import { FLAG, flagSignal, type Harness } from './harness.js'
import type { WireRequest } from './wire.js'

const client = { resolveSourceIp: (): string => '192.0.2.1' }
const flagged = { headers: [FLAG] }
const invalid = { headers: ['X-Threat: no-such-severity'] }

async function statuses({ send }: Harness, ...requests: WireRequest[]): Promise<number[]> {
  const found: number[] = []
  for (const request of requests) found.push((await send(request)).status)
  return found
}

export const ANSWER_CASES: Cases = {
  'answers 403 once, and lets a repeat through': [
    { adapter: { emitTraceIdHeader: true } },
    async (harness) => {
      const { status, headers, body } = await harness.send(flagged)
      assert.deepEqual([status, JSON.parse(body)], [403, { error: 'Forbidden' }])
      assert.equal(headers['x-tracehound-trace-id'], (await harness.evidence())[0]?.context.id)
      assert.equal(JSON.parse((await harness.send(flagged)).body).status, 'ignored')
    },
  ],
  'blocks repeats with blockIgnored': [
    { adapter: { blockIgnored: true } },
    async (harness) => {
      assert.deepEqual(await statuses(harness, flagged, flagged, {}), [403, 403, 200])
      assert.equal((await harness.send(flagged)).headers['x-tracehound-trace-id'], undefined)
    },
  ],
  'answers 429 with Retry-After, and counts a flagged request in a gap': [
    {
      instance: { rateLimit: { maxRequests: 2, windowMs: 10_000 } },
      adapter: { ...client, rateLimitHeaders: true },
    },
    async ({ send, th }) => {
      const { headers } = await send({})
      assert.deepEqual(
        [headers.ratelimit, headers['ratelimit-policy'], headers['x-ratelimit-remaining']],
        ['"default";r=1;t=10', '"default";q=2;w=10', '1'],
      )
      await send({})
      const refused = await send(flagged)
      assert.deepEqual(
        [refused.status, refused.headers['retry-after'], th.agent.getStats().gaps],
        [429, '10', 1],
      )
      th.clock.advance(10_000)
      assert.equal((await send({})).status, 200)
    },
  ],
  'counts by key and cost': [
    {
      instance: { rateLimit: { maxRequests: 4 } },
      adapter: { rateLimitCost: 2, rateLimitKey: ({ headers }) => String(headers['x-user']) },
    },
    async (harness) => {
      const [one, other] = [{ headers: ['X-User: 1'] }, { headers: ['X-User: 2'] }]
      assert.deepEqual(await statuses(harness, one, one, one, other), [200, 200, 429, 200])
    },
  ],
  'never answers in observe mode': [
    {
      instance: { rateLimit: { maxRequests: 1 } },
      adapter: { ...client, mode: 'observe', failClosed: true },
    },
    async (harness) => {
      assert.deepEqual(await statuses(harness, flagged, flagged), [200, 200])
      assert.equal(harness.th.agent.getStats().captured, 1)
    },
  ],
  'lets a request pass when a signal throws, rejects or hangs, and counts it': [
    {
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
    async (harness) => {
      assert.deepEqual(await statuses(harness, {}, flagged), [200, 403])
      const { health, counters } = harness.th.snapshot()
      assert.deepEqual(
        [health, counters['faults.signal_errors'], counters['faults.signal_timeouts']],
        ['degraded', 4, 2],
      )
    },
  ],
  'fails open, or closed where a route asks': [
    { route: { failClosed: true } },
    async (harness) => {
      assert.deepEqual(await statuses(harness, invalid, { ...invalid, path: '/route' }), [200, 503])
    },
  ],
  'sends custom bodies': [
    {
      adapter: {
        blockIgnored: true,
        responses: { quarantined: 'no', ignored: ({ status }) => ({ status }) },
      },
    },
    async ({ send }) => {
      assert.deepEqual(
        [(await send(flagged)).body, (await send(flagged)).body],
        ['no', '{"status":"ignored"}'],
      )
    },
  ],
  'goes on when onIntercept throws': [
    { adapter: { onIntercept: () => assert.fail() } },
    async (harness) => {
      assert.deepEqual(await statuses(harness, {}, flagged), [200, 403])
      assert.equal(harness.th.snapshot().counters['faults.adapter_errors'], 1)
    },
  ],
  'leaves excluded paths alone': [
    { adapter: { exclude: ['/health', '/static/*'] } },
    async (harness) => {
      assert.deepEqual(
        await statuses(
          harness,
          ...['/health?x', '/static/a.js', '/healthy', '/static/../admin'].map((path) => ({
            ...flagged,
            path,
          })),
        ),
        [200, 200, 403, 403],
      )
    },
  ],
  'lets a route skip': [
    { route: { skip: true } },
    async ({ send, th }) => {
      assert.equal(JSON.parse((await send({ ...flagged, path: '/route' })).body).status, null)
      assert.equal(th.agent.getStats().total, 0)
    },
  ],
  "prefers a route's mode, cap and signals": [
    {
      adapter: { maxPayloadSize: 200 },
      route: {
        mode: 'observe',
        maxPayloadSize: 5000,
        signals: [() => ({ category: 'spam', severity: 'low' })],
      },
    },
    async ({ send, th }) => {
      const request = {
        headers: ['Content-Type: application/octet-stream'],
        body: 'x'.repeat(1000),
      }
      assert.equal(
        JSON.parse((await send({ ...request, path: '/route' })).body).status,
        'quarantined',
      )
      assert.deepEqual(
        [JSON.parse((await send(request)).body).status, th.agent.getStats().total],
        ['clean', 2],
      )
    },
  ],
  "prefers a route's rate limit": [
    {
      instance: { rateLimit: { maxRequests: 1 } },
      adapter: client,
      route: { rateLimit: { maxRequests: 2 } },
    },
    async (harness) => {
      const route = { path: '/route' }
      assert.deepEqual(
        await statuses(harness, route, route, route, {}, {}),
        [200, 200, 429, 200, 429],
      )
    },
  ],
  'applies the routes table to every spelling of a path': [
    { adapter: { ...client, routes: { 'GET /users/:id': { rateLimit: { maxRequests: 1 } } } } },
    async (harness) => {
      assert.deepEqual(
        await statuses(
          harness,
          { path: '/users/1' },
          { path: '/USERS/2/' },
          { path: '/%75sers/3' },
          { path: '/users' },
        ),
        [200, 429, 429, 200],
      )
    },
  ],
}
