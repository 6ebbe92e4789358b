import fc from 'fast-check'
import { createTestTracehound } from 'tracehound/testing'
import { expect, test } from 'vitest'
import { SEED, script } from '../support/index.ts'

const limiterOf = (rateLimit) => {
  const th = createTestTracehound({ rateLimit })
  return { ...th.rateLimiter, clock: th.clock }
}
const steps = fc.array(
  fc.record({
    waitMs: fc.constantFrom(0, 0, 0, 1, 7, 100, 333, 2000),
    cost: fc.integer({ min: 1, max: 3 }),
  }),
  { maxLength: 150, size: 'max' },
)

test('the sliding window never exceeds its limit, and forgets at most a sixteenth late', () => {
  fc.assert(
    fc.property(fc.integer({ min: 3, max: 20 }), steps, (limit, requests) => {
      const { check, clock } = limiterOf({ maxRequests: limit, windowMs: 1600 })
      const admitted = []
      const usedWithin = (ms) =>
        admitted
          .filter(({ time }) => time > clock.now() - ms)
          .reduce((sum, { cost }) => sum + cost, 0)
      for (const { waitMs, cost } of requests) {
        clock.advance(waitMs)
        if (check('192.0.2.1', { cost }).allowed) {
          admitted.push({ time: clock.now(), cost })
          expect(usedWithin(1600)).toBeLessThanOrEqual(limit)
        } else expect(usedWithin(1700) + cost).toBeGreaterThan(limit)
      }
    }),
    { seed: SEED },
  )
})

test.each(['gcra', 'token-bucket'])(
  '%s agrees with a bucket that is refilled each millisecond',
  (algorithm) => {
    fc.assert(
      fc.property(
        fc.integer({ min: 3, max: 12 }),
        fc.integer({ min: 1, max: 9 }),
        steps,
        (size, rate, requests) => {
          const { check, clock } = limiterOf({
            algorithm,
            windowMs: 1000,
            ...(algorithm === 'gcra' ? { burst: size, rate } : { capacity: size, refill: rate }),
          })
          let thousandths = size * 1000
          for (const { waitMs, cost } of requests) {
            clock.advance(waitMs)
            for (let ms = 0; ms < waitMs; ms++)
              thousandths = Math.min(size * 1000, thousandths + rate)
            const allowed = thousandths >= cost * 1000
            if (allowed) thousandths -= cost * 1000
            expect(check('192.0.2.1', { cost })).toEqual({
              allowed,
              limit: size,
              remaining: Math.floor(thousandths / 1000),
              resetMs: Math.ceil((size * 1000 - thousandths) / rate),
              retryAfterMs: allowed ? 0 : Math.ceil((cost * 1000 - thousandths) / rate),
            })
          }
        },
      ),
      { seed: SEED },
    )
  },
)

test('a block lasts for its duration, and a clock that steps back does not lengthen it', () => {
  const { check, clock } = limiterOf({ maxRequests: 1, windowMs: 1000, blockDurationMs: 5000 })
  check('192.0.2.1')
  expect(check('192.0.2.1').retryAfterMs).toBe(5000)
  clock.set(clock.now() - 3_600_000)
  expect(check('192.0.2.1').retryAfterMs).toBe(5000)
  clock.advance(4999)
  expect(check('192.0.2.1').allowed).toBe(false)
  clock.advance(1)
  expect(check('192.0.2.1').allowed).toBe(true)
})

test.each([
  ['1.2.3.4', '::ffff:1.2.3.4', true],
  ['1.2.3.4', '::FFFF:102:304', true],
  ['1.2.3.4', '[0:0:0:0:0:ffff:1.2.3.4]:443', true],
  ['1.2.3.4:1', '1.2.3.4:2', true],
  ['::ffff:1.2.3.4', '::ffff:1.2.3.5', false],
  ['1.2.3.4', '::1.2.3.4', false],
  ['2001:db8:0:ff::1', '[2001:DB8::2%eth0]:80', true],
  ['2001:db8:0:ff::1', '2001:db8:0:100::1', false],
])('%s and %s share a limit: %s', (one, other, shared) => {
  const { check } = limiterOf({ maxRequests: 1 })
  check(one)
  expect(check(other).allowed).toBe(!shared)
})

test('takes an allow list and another IPv6 prefix', () => {
  const { check } = limiterOf({ maxRequests: 1, allow: ['10.0.0.0/8'], ipv6Prefix: 64 })
  expect(
    ['10.1.1.1', '10.1.1.1', '2001:db8::1', '2001:db8:0:1::1', '2001:db8::2'].map(
      (ip) => check(ip).allowed,
    ),
  ).toEqual([true, true, true, true, false])
})

test('a flood of new sources stays within the cap, is counted, and frees no blocked one', () => {
  const th = createTestTracehound({ rateLimit: { maxRequests: 1, maxSources: 1000 } })
  const flood = (each) => {
    for (let at = 0; at < 50_000; at++)
      for (let time = 0; time < each; time++)
        th.rateLimiter.check(`${each}.0.${at >> 8}.${at & 255}`)
  }
  for (const _ of [1, 2]) th.rateLimiter.check('192.0.2.1')
  flood(1)
  flood(2)
  expect(th.rateLimiter.check('192.0.2.1').allowed).toBe(false)
  const { gauges, counters } = th.snapshot()
  expect(
    Math.max(gauges.limiter_sources.value, gauges.limiter_refused_sources.value),
  ).toBeLessThanOrEqual(1000)
  expect(counters.limiter_evictions).toBeGreaterThan(90_000)
})

test('a cluster worker warns once that its limits are its own', async () => {
  const { stderr, stdout } = await script(
    `import { createTracehound } from 'tracehound'
    const th = createTracehound({ store: false })
    setTimeout(() => console.log(th.snapshot().gauges.limits_shared.value), 1300)`,
    { env: { NODE_APP_INSTANCE: '0' } },
  ).done
  expect([stderr.match(/each worker counts its own/g).length, stdout]).toEqual([1, '0\n'])
})
