// The limiter's own rules: who counts as one source, blocks, eviction, time, and a shared store.

import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { Limiter } from './limiter.js'
import { limiterSettings } from './options.js'

const IP = '203.0.113.7'

function setUp(options) {
  const clock = { time: 1_000_000, now: () => clock.time, after: () => () => {} }
  const limiter = new Limiter('test', limiterSettings('rateLimit', options), clock)
  const allows = (ip, request = undefined) => limiter.check(ip, request).allowed
  return { clock, limiter, allows }
}

test('agrees with a model that has sources, costs, blocks and a clock that steps back', () => {
  const step = fc.record({
    stepMs: fc.integer({ min: -6, max: 8 }),
    source: fc.nat(2),
    cost: fc.nat(3),
  })
  const steps = fc.array(step, { minLength: 30, maxLength: 80 })

  // A window of 16 ms has slots of 1 ms, so the model needs no slots.
  const property = fc.property(fc.nat(20), steps, (blockDurationMs, list) => {
    const { clock, limiter } = setUp({ maxRequests: 4, windowMs: 16, blockDurationMs })
    const models = [0, 1, 2].map(() => ({ times: [], blockedUntil: 0 }))
    let now = 0

    for (const { stepMs, source, cost } of list) {
      clock.time += stepMs
      now += Math.max(0, stepMs)
      const model = models[source]
      const left = 4 - model.times.filter((time) => time + 16 > now).length
      const wasBlocked = model.blockedUntil > now
      const allowed = !wasBlocked && cost <= left
      if (allowed) model.times.push(...Array(cost).fill(now))
      else if (!wasBlocked) model.blockedUntil = now + blockDurationMs

      const remainingIfRefused = model.blockedUntil > now ? 0 : left
      expect(limiter.check(`192.0.2.${source}`, { cost })).toMatchObject({
        allowed,
        remaining: allowed ? left - cost : remainingIfRefused,
      })
    }
  })
  fc.assert(property, { seed: 2024, numRuns: 60 })
})

test('a decision says what is left, and how long to wait', () => {
  const { clock, limiter } = setUp({ maxRequests: 2, windowMs: 1000 })
  const allowed = { allowed: true, limit: 2, resetMs: 1000, retryAfterMs: 0 }
  expect(limiter.check(IP)).toEqual({ ...allowed, remaining: 1 })
  clock.time += 300
  expect(limiter.check(IP)).toEqual({ ...allowed, remaining: 0 })
  clock.time += 100
  expect(limiter.check(IP)).toEqual({
    allowed: false,
    limit: 2,
    remaining: 0,
    resetMs: 900,
    retryAfterMs: 600,
  })
})

test.each([-1, 0.5, '1'])('the cost %j is refused', (cost) => {
  expect(() => setUp({}).limiter.check(IP, { cost })).toThrow('cost must be a whole number')
})

test('a block outlasts the window, and requests during it do not extend it', () => {
  const { clock, limiter, allows } = setUp({ maxRequests: 1, windowMs: 100, blockDurationMs: 5000 })
  allows(IP)
  expect(limiter.check(IP)).toMatchObject({ allowed: false, retryAfterMs: 5000, resetMs: 5000 })
  clock.time += 4999
  expect(limiter.check(IP)).toMatchObject({ allowed: false, retryAfterMs: 1, remaining: 0 })
  clock.time += 1
  expect(allows(IP)).toBe(true)
})

test('a step back of the clock neither frees a source nor makes it wait longer', () => {
  const { clock, limiter, allows } = setUp({ maxRequests: 1, windowMs: 1000 })
  allows(IP)
  clock.time -= 500_000
  expect(limiter.check(IP)).toMatchObject({ allowed: false, retryAfterMs: 1000 })
  clock.time += 1000
  expect(allows(IP)).toBe(true)
})

describe('sources', () => {
  test.each([
    [IP, '::ffff:203.0.113.7', {}],
    [IP, '[::ffff:cb00:7107]:443', {}],
    ['2001:db8:0:100::1', '2001:db8:0:1ff:ffff::', {}],
    ['2001:db8:0:1::1', '2001:db8:0:1::2', { ipv6Prefix: 64 }],
  ])('%s and %s are one source with %j', (first, second, options) => {
    const { allows } = setUp({ maxRequests: 1, ...options })
    expect([allows(first), allows(second)]).toEqual([true, false])
  })

  test.each([
    [IP, '203.0.113.8', {}],
    ['2001:db8:0:1ff::1', '2001:db8:0:200::1', {}],
    ['2001:db8:0:1::1', '2001:db8:0:2::1', { ipv6Prefix: 64 }],
    ['2001:db8::1', '2001:db8::2', { ipv6Prefix: 128 }],
    [`${'x'.repeat(200)}a`, `${'x'.repeat(200)}b`, {}],
  ])('%s and %s are two sources with %j', (first, second, options) => {
    const { allows } = setUp({ maxRequests: 1, ...options })
    expect([allows(first), allows(second), allows(second)]).toEqual([true, true, false])
  })

  test('a key replaces the address, and cannot be spelt as a source', () => {
    const { allows } = setUp({ maxRequests: 1 })
    expect(allows(IP, { key: 'ann' })).toBe(true)
    expect(allows('192.0.2.1', { key: 'ann' })).toBe(false)
    expect([IP, 'ann', ':ann', 'k:ann'].map((ip) => allows(ip))).toEqual([true, true, true, true])
  })

  test('an address on the allow list is neither limited nor remembered', () => {
    const { limiter, allows } = setUp({ maxRequests: 1, allow: ['203.0.113.0/24'] })
    expect([allows(IP), allows(IP)]).toEqual([true, true])
    expect(limiter.table.size).toBe(0)
  })
})

describe('eviction', () => {
  const flood = (allows, count) => {
    for (let at = 0; at < count; at++) allows(`198.51.100.${at}`)
  }

  test('forgets the sources that were not seen lately, and counts them', () => {
    const { limiter, allows } = setUp({ maxRequests: 1, maxSources: 10 })
    allows(IP)
    flood(allows, 99)
    expect(limiter.table).toMatchObject({ size: 10, evicted: 90 })
    expect(allows(IP)).toBe(true)
  })

  test('keeps a source that goes on sending', () => {
    const { limiter, allows } = setUp({ maxRequests: 100, maxSources: 10 })
    for (let at = 0; at < 50; at++) {
      allows(IP)
      allows(`198.51.100.${at}`)
    }
    expect(limiter.check(IP).remaining).toBe(49)
  })

  test('cannot free a refused source', () => {
    const { allows } = setUp({ maxRequests: 1, maxSources: 10 })
    expect([allows(IP), allows(IP)]).toEqual([true, false])
    flood(allows, 200)
    expect(allows(IP)).toBe(false)
  })

  test('bounds the refused sources too, and lets go of them once they are idle', () => {
    const { clock, limiter } = setUp({
      maxRequests: 1,
      windowMs: 100,
      blockDurationMs: 1000,
      maxSources: 2,
    })
    const refuse = (last) => limiter.check(`192.0.2.${last}`, { cost: 2 })
    for (const last of [1, 2, 3]) refuse(last)
    expect(limiter.table).toMatchObject({ pinnedSize: 2, failedPins: 1 })

    clock.time += 1000
    refuse(4)
    expect(limiter.table).toMatchObject({ pinnedSize: 1, failedPins: 1 })
  })
})

describe('a shared store', () => {
  const KEY = 0xcb00_7107 | 0
  const usageOf = (cost) => (now) => [cost, now, cost]

  test('is told of each allowed cost and each new block', () => {
    const { limiter } = setUp({ maxRequests: 3, blockDurationMs: 50 })
    const uses = []
    limiter.onUse = (...use) => uses.push(use)
    for (const cost of [0, 3, 1, 1]) limiter.check(IP, { cost })
    expect(uses).toEqual([
      [KEY, 3, 0],
      [KEY, 0, 50],
    ])
  })

  test('can lower the allowance, but cannot raise it', () => {
    const { limiter } = setUp({ maxRequests: 10 })
    limiter.adopt(KEY, usageOf(5), 0, 2)
    expect(limiter.check(IP).remaining).toBe(2)
    limiter.adopt(KEY, usageOf(1), 0, 0)
    expect(limiter.check(IP).remaining).toBe(1)
  })

  test('can start a block, but cannot shorten one', () => {
    const { limiter } = setUp({})
    limiter.adopt(KEY, usageOf(1), 700, 0)
    limiter.adopt(KEY, usageOf(1), 100, 0)
    expect(limiter.check(IP)).toMatchObject({ allowed: false, retryAfterMs: 700 })
  })
})
