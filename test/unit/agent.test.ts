import fc from 'fast-check'
import { createTracehound, generateSecureId } from 'tracehound'
import { cleanScent, createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { Store } from '../../packages/core/src/interfaces/store.ts'
import { cli, listed, open, SEED, sha256 } from '../support/index.ts'
import { memoryDisk } from '../support/memory-disk.ts'

const signatureOf = (payload) =>
  createTestTracehound().agent.intercept(flaggedScent({ payload })).handle.signature

test('gives each of the six statuses, in the order of the design', () => {
  const { agent } = createTestTracehound({ maxPayloadSize: 100, rateLimit: { maxRequests: 5 } })
  const scent = flaggedScent({ payload: { a: 1 } })
  const untouchable = new Proxy(
    {},
    { get: () => expect.unreachable(), ownKeys: () => expect.unreachable() },
  )
  expect(agent.intercept(cleanScent({ payload: untouchable }))).toEqual({ status: 'clean' })
  const { handle } = agent.intercept(scent)
  expect(handle).toEqual({
    signature: `injection:${sha256('{"a":1}')}`,
    traceId: scent.id,
    category: 'injection',
    severity: 'high',
    size: 7,
    membrane: 'metadata_only',
  })
  expect(Object.isFrozen(handle)).toBe(true)
  expect(agent.intercept(scent)).toEqual({
    status: 'ignored',
    signature: handle.signature,
    reason: 'duplicate',
  })
  expect(agent.intercept(flaggedScent({ payload: 'x'.repeat(200) }))).toEqual({
    status: 'payload_too_large',
    limit: 100,
  })
  expect(agent.intercept(flaggedScent({ threat: { severity: 'grave' } })).error.code).toBe(
    'invalid_scent',
  )
  expect(agent.intercept(flaggedScent())).toEqual({ status: 'rate_limited', retryAfter: 60_000 })
  expect(agent.getStats()).toMatchObject({
    total: 6,
    flagged: 5,
    captured: 2,
    sightings: 1,
    gaps: 2,
  })
})

test('never throws, whatever it is given', () => {
  const { agent } = createTestTracehound({ rateLimit: false })
  const cycle = {}
  cycle.self = cycle
  const throwing = {
    get secret() {
      throw new Error('MARKER')
    },
  }
  for (const scent of [
    undefined,
    null,
    7,
    {},
    ...[cycle, 1n, throwing, undefined].map((payload) => flaggedScent({ payload })),
  ]) {
    const { status, error } = agent.intercept(scent)
    expect([status, error.message.includes('MARKER')]).toEqual(['error', false])
  }
})

test('nothing that a client can send gives an error', () => {
  const { agent } = createTestTracehound({ maxPayloadSize: 300 })
  const text = fc.string({ unit: 'binary' })
  fc.assert(
    fc.property(
      fc.json(),
      text,
      text,
      (json, ip, userAgent) =>
        agent.intercept(flaggedScent({ payload: JSON.parse(json), source: { ip, userAgent } }))
          .status !== 'error',
    ),
    { seed: SEED },
  )
  expect(
    agent.intercept(flaggedScent({ payload: JSON.parse(`${'['.repeat(5000)}${']'.repeat(5000)}`) }))
      .status,
  ).toBe('payload_too_large')
})

test('stops reading a payload once it is over the limit', () => {
  let reads = 0
  const payload = new Proxy(new Array(5_000_000), {
    get: (target, key) =>
      key === 'length' ? target.length : key === 'toJSON' ? undefined : ++reads,
  })
  expect(
    createTestTracehound({ maxPayloadSize: 20_000 }).agent.intercept(flaggedScent({ payload }))
      .status,
  ).toBe('payload_too_large')
  expect(reads).toBeLessThan(10_000)
})

test('signs canonical JSON, and does as JSON.stringify does where the RFC refuses', () => {
  const payload = {
    b: [undefined, JSON.parse('1e999'), -0],
    a: '\ud800',
    c: undefined,
    d: new Date(0),
    ...JSON.parse('{"__proto__":{"z":1,"y":2}}'),
  }
  expect(signatureOf(payload)).toBe(
    `injection:${sha256('{"__proto__":{"y":2,"z":1},"a":"\\ud800","b":[null,null,0],"d":"1970-01-01T00:00:00.000Z"}')}`,
  )
})

test('key order changes no signature, and any value at any depth does', () => {
  const sorted = (value) =>
    Array.isArray(value)
      ? `[${value.map(sorted)}]`
      : value && typeof value === 'object'
        ? `{${Object.keys(value)
            .sort()
            .map((key) => `${JSON.stringify(key)}:${sorted(value[key])}`)}}`
        : JSON.stringify(value)
  const { agent } = createTestTracehound({ rateLimit: false })
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'binary' }), (payload) => {
      const result = agent.intercept(flaggedScent({ payload }))
      expect(result.signature ?? result.handle.signature).toBe(
        `injection:${sha256(sorted(payload))}`,
      )
    }),
    { seed: SEED, numRuns: 500 },
  )
})

test('copies what it keeps, and keeps 16 KiB of what is too large', async () => {
  const { th, dir, take } = open({ maxPayloadSize: 20_000 })
  const bytes = new Uint8Array(100).fill(65)
  const small = take({ ingressBytes: bytes.buffer })
  bytes.fill(66)
  const large = take({ ingressBytes: Buffer.alloc(30_000, 67) })
  await th.flush()
  expect((await cli(dir, 'reveal', '--trace-id', small)).stdout).toBe('A'.repeat(100))
  expect((await cli(dir, 'reveal', '--trace-id', large)).stdout).toBe('C'.repeat(16_384))
  expect((await listed(dir)).map(({ truncated }) => truncated)).toEqual([false, true])
})

test('evicts the lowest severity first, then the oldest, and sheds what ranks below all', () => {
  const th = createTestTracehound({ quarantine: { maxCount: 3 } })
  const put = (severity) => th.agent.intercept(flaggedScent({ threat: { severity } }))
  const held = ['high', 'medium', 'medium', 'critical'].map(
    (severity) => put(severity).handle.signature,
  )
  expect(held.map(th.quarantine.has)).toEqual([true, false, true, true])
  expect(put('low')).toMatchObject({ status: 'ignored', reason: 'pressure' })
  expect(put('medium').status).toBe('quarantined')
  expect(held.map(th.quarantine.has)).toEqual([true, false, false, true])
})

test('every flagged scent is a capture, a sighting or in a gap', async () => {
  const step = fc.record({
    body: fc.nat(12),
    size: fc.constantFrom(1, 150, 900),
    ip: fc.nat(2),
    severity: fc.constantFrom('low', 'high', 'critical', 'bad', undefined),
    waitMs: fc.constantFrom(0, 0, 30, 2000),
  })
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 80, size: 'max' }), async (steps) => {
      const { disk } = memoryDisk()
      const th = createTestTracehound({
        disk,
        store: { dir: '/store' },
        maxPayloadSize: 500,
        quarantine: { maxCount: 4, maxBytes: 1500, ttlMs: 3000 },
        rateLimit: { maxRequests: 8, windowMs: 5000 },
      })
      for (const { body, size, ip, severity, waitMs } of steps) {
        th.agent.intercept(
          cleanScent({
            payload: String(body).repeat(size),
            source: { ip: `192.0.2.${ip}` },
            threat: severity && { category: 'spam', severity },
          }),
        )
        expect(th.quarantine.bytes).toBeLessThanOrEqual(1500)
        th.clock.advance(waitMs)
      }
      th.shutdown()
      const { ok, captured, sightings, gaps } = new Store('/store', disk).verify()
      expect([ok, captured + sightings + gaps]).toEqual([
        true,
        steps.filter(({ severity }) => severity).length,
      ])
      expect(th.agent.getStats()).toMatchObject({ captured, sightings, gaps })
    }),
    { seed: SEED, numRuns: 40 },
  )
})

test('makes distinct UUIDv7 trace ids', () => {
  const ids = Array.from({ length: 2000 }, generateSecureId)
  expect(new Set(ids).size).toBe(2000)
  expect(
    ids.every((id) =>
      /^[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/.test(id),
    ),
  ).toBe(true)
  expect(Number.parseInt(ids[0].replace('-', '').slice(0, 12), 16)).toBeCloseTo(Date.now(), -5)
})

test.each([
  [{ maxPayloadSize: -1 }, 'maxPayloadSize'],
  [{ quarantine: { maxCont: 1 } }, 'quarantine.maxCont'],
  [{ rateLimit: { algorithm: 'gcra' } }, 'rateLimit.rate'],
  [{ store: { recipients: ['AGE-SECRET-KEY-1'] } }, 'store.recipients'],
  [{ houndPool: { analysers: ['./none.mjs'] } }, 'houndPool.analysers'],
  [{ snapshot: { path: 'status.json' } }, 'snapshot.secret'],
  [{ watcher: { thresholds: [{ metric: 'none', above: 1 }] } }, 'watcher.thresholds[0].metric'],
  [{ webhooks: [{ url: 'https://example.com', secret: 'short' }] }, 'webhooks[0].secret'],
  [{ logger: {} }, 'logger'],
])('refuses %j at start, naming the option', (options, name) => {
  expect(() => createTracehound({ store: false, ...options })).toThrow(name)
})
