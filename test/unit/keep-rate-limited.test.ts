// What is kept of flagged scents that are over their rate limit.

import { createServer } from 'node:http'
import express from 'express'
import Koa from 'koa'
import { tracehound as expressGuard } from 'tracehound/express'
import { tracehound as koaGuard } from 'tracehound/koa'
import { cleanScent, createTestTracehound, flaggedScent } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { listed, listen, open } from '../support/index.ts'

const ONE_AN_HOUR = { maxRequests: 1, windowMs: 3_600_000 }
const CRITICAL = { severity: 'critical' }

/** An instance whose `kept` sends flagged scents over the limit, and says how many were kept. */
function limited(options = {}) {
  const th = createTestTracehound({ rateLimit: ONE_AN_HOUR, ...options })
  const send = (fields = {}) => {
    const scent = flaggedScent({ threat: CRITICAL, ...fields })
    th.agent.intercept(cleanScent({ source: scent.source }))
    const result = th.agent.intercept(scent)
    expect(result.status).toBe('rate_limited')
    return result
  }
  const kept = (times, ip = '192.0.2.1', severity = 'critical') =>
    Array.from({ length: times }, () => send({ source: { ip }, threat: { severity } })).filter(
      ({ traceId }) => traceId !== undefined,
    ).length
  return { th, send, kept }
}

test('a critical scent over the limit is stored, and found by its source', async () => {
  const { th, dir } = open({ rateLimit: ONE_AN_HOUR })
  th.agent.intercept(cleanScent())
  const result = th.agent.intercept(flaggedScent({ id: 'exploit', threat: CRITICAL }))
  expect(result).toMatchObject({ status: 'rate_limited', traceId: 'exploit' })

  await th.flush()
  expect(await listed(dir, '--ip', '192.0.2.1')).toMatchObject([{ traceId: 'exploit' }])
})

test('by default 10 critical scents in ten minutes are kept from a source, and 100 from all', () => {
  const { th, kept } = limited()
  expect(kept(3, '192.0.2.1', 'high')).toBe(0)
  // The 190 that this source sends beyond its own allowance take nothing from the others.
  expect(kept(200)).toBe(10)
  const others = Array.from({ length: 11 }, (_, at) => kept(11, `198.51.100.${at}`))
  expect(others).toEqual([...Array(9).fill(10), 0, 0])

  th.clock.advance(599_000)
  expect(kept(20, '203.0.113.1')).toBe(0)
  th.clock.advance(50_000)
  expect([kept(11), kept(11, '203.0.113.1')]).toEqual([10, 10])
})

test('sources are grouped as the limiter groups them', () => {
  const { kept } = limited({ rateLimit: { ...ONE_AN_HOUR, ipv6Prefix: 32 } })
  expect([kept(6, '192.0.2.1'), kept(6, '::ffff:192.0.2.1')]).toEqual([6, 4])
  expect([kept(6, '2001:db8:1::1'), kept(6, '2001:db8:2::1')]).toEqual([6, 4])
})

test('the option widens the allowance, and a lower severity cannot use up a higher one', () => {
  const keepRateLimited = { severity: 'medium', perSource: 15, total: 20, windowMs: 1000 }
  const { th, kept } = limited({ keepRateLimited })
  expect(kept(1, '192.0.2.1', 'low')).toBe(0)
  expect([kept(30, '192.0.2.1', 'medium'), kept(30, '192.0.2.2', 'medium')]).toEqual([15, 5])
  expect(kept(30)).toBe(15)
  th.clock.advance(1100)
  expect(kept(30)).toBe(15)

  expect(limited({ keepRateLimited: true }).kept(150, '192.0.2.1', 'low')).toBe(150)
  expect(limited({ keepRateLimited: false }).kept(1)).toBe(0)
})

test('a scent has one status and one fate, also when repeated, oversized, shed or malformed', () => {
  const { th, send } = limited({
    keepRateLimited: true,
    maxPayloadSize: 100,
    quarantine: { maxCount: 2 },
  })
  const results = [
    send({ id: 'new', payload: 'a' }),
    send({ id: 'repeat', payload: 'a' }),
    send({ id: 'oversized', payload: 'x'.repeat(200) }),
    send({ id: 'shed', threat: { severity: 'low' } }),
    send({ id: 'malformed', payload: 1n }),
  ]
  expect(th.snapshot().counters['faults.intercept_errors']).toBe(1)
  th.shutdown()
  results.push(send({ id: 'late' }))

  expect(results.flatMap(({ traceId }) => traceId ?? [])).toEqual(['new', 'repeat', 'oversized'])
  expect(th.agent.getStats()).toEqual({
    total: 12,
    clean: 1,
    rateLimited: 11,
    payloadTooLarge: 0,
    ignored: 0,
    quarantined: 0,
    errors: 0,
    flagged: 6,
    captured: 2,
    sightings: 1,
    gaps: 3,
  })
})

test.each([
  ['all', 'keepRateLimited must be true, false or an object'],
  [{ severity: 'grave' }, 'keepRateLimited.severity must be one of'],
  [{ perSource: 0 }, 'keepRateLimited.perSource must be'],
  [{ total: 1.5 }, 'keepRateLimited.total must be'],
  [{ windowMs: '1m' }, 'keepRateLimited.windowMs must be'],
  [{ max: 1 }, 'keepRateLimited.max is not an option'],
])('refuses the option %j', (keepRateLimited, message) => {
  expect(() => createTestTracehound({ keepRateLimited })).toThrow(message)
})

const flagBy = (header) => (request) =>
  header in request.headers && { category: 'injection', severity: 'low' }

/** Applications in which a route's guard runs after the application's, and unseen by it. */
const TWO_GUARDS = {
  express(options, route) {
    const guard = expressGuard(options)
    const inner = guard.route(route)
    const hidden = (request, response, next) => inner(request, response, next)
    return express().use(guard, hidden, (_, response) => response.end())
  },
  koa(options, route) {
    const guard = koaGuard(options)
    const answer = (context) => {
      context.body = ''
    }
    return new Koa().use(guard).use(guard.route(route)).use(answer).callback()
  },
}

test.each(Object.keys(TWO_GUARDS))(
  "%s asks a route's signals about a request that was passed on over the limit, and keeps it once",
  async (framework) => {
    const { agent } = createTestTracehound({ rateLimit: ONE_AN_HOUR })
    const app = TWO_GUARDS[framework](
      { agent, mode: 'observe', signals: [flagBy('x-app')] },
      { signals: [flagBy('x-route')] },
    )
    const { url } = await listen(createServer(app))

    for (const headers of [{}, { 'x-route': '1' }, { 'x-app': '1', 'x-route': '1' }]) {
      expect((await fetch(url, { headers })).status).toBe(200)
    }
    expect(agent.getStats()).toMatchObject({ flagged: 2, captured: 2 })
  },
)
