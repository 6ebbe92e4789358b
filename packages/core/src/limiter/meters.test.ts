// Each meter is compared, request by request, with a model that is too simple to be wrong.

import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { leakyBucket, slidingWindow } from './meters.js'

const RUNS = { seed: 2024, numRuns: 60 }
const requests = fc.array(
  fc.record({ pauseMs: fc.nat(40), cost: fc.integer({ min: 1, max: 4 }) }),
  {
    minLength: 20,
    maxLength: 60,
  },
)
const between = (min, max) => fc.integer({ min, max })

/** Remembers every request. Each counts until the last request of its slot is a window old. */
function windowModel(limit, windowMs) {
  const slotOf = (time) => Math.floor(time / Math.ceil(windowMs / 16))
  const charged = []
  const endOf = ({ time }) =>
    charged.findLast((other) => slotOf(other.time) === slotOf(time)).time + windowMs
  return {
    available: (now) =>
      limit - charged.filter((each) => endOf(each) > now).reduce((sum, { cost }) => sum + cost, 0),
    charge: (cost, now) => charged.push({ cost, time: now }),
  }
}

/** A bucket that starts full, and counts its tokens in parts of 1 / periodMs. */
function bucketModel(burst, rate, periodMs) {
  let parts = burst * periodMs
  let chargedAt = 0
  const partsAt = (now) => Math.min(burst * periodMs, parts + (now - chargedAt) * rate)
  return {
    available: (now) => Math.floor(partsAt(now) / periodMs),
    charge(cost, now) {
      parts = partsAt(now) - cost * periodMs
      chargedAt = now
    },
  }
}

/** Plays the requests through both, and returns those that were allowed. */
function compare(meter, model, list) {
  const { limit } = meter.shape
  const expectFirstFitAt = (cost, time) => {
    expect(model.available(time)).toBeGreaterThanOrEqual(cost)
    expect(model.available(time - 1)).toBeLessThan(cost)
  }

  const usage = []
  const allowed = []
  let now = 0
  for (const { pauseMs, cost } of list) {
    now += pauseMs
    const available = meter.available(usage, now)
    expect(available).toBe(model.available(now))

    if (cost <= available) {
      meter.charge(usage, cost, now)
      model.charge(cost, now)
      allowed.push({ cost, time: now })
    } else {
      expectFirstFitAt(cost, now + meter.waitMs(usage, cost, now))
    }
    expectFirstFitAt(limit, now + meter.resetMs(usage, now))
  }
  return allowed
}

describe('the sliding window', () => {
  test('agrees with the model, and no window ever contains more than the limit', () => {
    const property = fc.property(between(4, 12), between(1, 300), requests, (limit, span, list) => {
      const allowed = compare(slidingWindow(limit, span), windowModel(limit, span), list)
      for (const start of allowed) {
        const inWindow = allowed.filter(
          ({ time }) => time >= start.time && time < start.time + span,
        )
        expect(inWindow.reduce((sum, { cost }) => sum + cost, 0)).toBeLessThanOrEqual(limit)
      }
    })
    fc.assert(property, RUNS)
  })

  test('lets the requests of one slot leave together, with the last of them', () => {
    const meter = slidingWindow(5, 1600)
    const usage = []
    for (const time of [0, 99, 100]) meter.charge(usage, 1, time)

    expect(usage).toEqual([3, 99, 2, 100, 1])
    expect([1698, 1699, 1700].map((now) => meter.available(usage, now))).toEqual([2, 4, 5])
    expect(meter.resetMs(usage, 1700)).toBe(0)
  })

  test('keeps at most 17 slots, however many requests there are', () => {
    const meter = slidingWindow(1_000_000, 160)
    const usage = []
    let longest = 0
    for (let now = 0; now < 1000; now++) {
      meter.available(usage, now)
      meter.charge(usage, 1, now)
      longest = Math.max(longest, usage.length)
    }
    expect(longest).toBe(1 + 17 * 2)
  })

  test('tells a cost above the limit to wait a whole window', () => {
    expect(slidingWindow(5, 1000).waitMs([], 6, 0)).toBe(1000)
  })
})

describe('the leaky bucket', () => {
  test('agrees with a token bucket', () => {
    const settings = fc.tuple(between(4, 12), between(1, 7), between(50, 500))
    const property = fc.property(settings, requests, ([burst, rate, periodMs], list) => {
      compare(leakyBucket(burst, rate, periodMs), bucketModel(burst, rate, periodMs), list)
    })
    fc.assert(property, RUNS)
  })

  test('does not drift when the period is not a multiple of the rate', () => {
    const meter = leakyBucket(2, 3, 1000)
    const usage = []
    let allowed = 0
    for (let now = 0; now <= 100_000; now++) {
      if (meter.available(usage, now) === 0) continue
      meter.charge(usage, 1, now)
      allowed++
    }
    expect(allowed).toBe(2 + 300)
  })
})
