import { describe, expect, it } from 'vitest'
import { answerOf, blocks, limitHeaders, retryAfterHeader } from './answer.js'

const RESULTS = {
  clean: { status: 'clean' },
  limited: { status: 'rate_limited', retryAfter: 1500 },
  tooLarge: { status: 'payload_too_large', limit: 100 },
  ignored: { status: 'ignored', signature: 'spam:1', reason: 'duplicate' },
  quarantined: { status: 'quarantined', handle: { signature: 'spam:2' } },
  error: { status: 'error', error: new Error('not for the client') },
}

describe('blocks', () => {
  it.each([
    [{}, ['limited', 'tooLarge', 'quarantined']],
    [{ blockIgnored: true }, ['limited', 'tooLarge', 'ignored', 'quarantined']],
    [{ failClosed: true }, ['limited', 'tooLarge', 'quarantined', 'error']],
    [{ mode: 'observe', blockIgnored: true, failClosed: true }, []],
  ])('with %j blocks %j', (options, blocked) => {
    expect(Object.keys(RESULTS).filter((name) => blocks(RESULTS[name], options))).toEqual(blocked)
  })
})

describe('answerOf', () => {
  const contentType = 'application/json; charset=utf-8'

  it.each([
    ['limited', 429, '{"error":"Too Many Requests","retryAfter":1500}'],
    ['tooLarge', 413, '{"error":"Payload Too Large","limit":100}'],
    ['ignored', 403, '{"error":"Forbidden"}'],
    ['quarantined', 403, '{"error":"Forbidden"}'],
    ['error', 503, '{"error":"Service Unavailable"}'],
  ])('answers %s with %i', (name, status, body) => {
    expect(answerOf(RESULTS[name])).toEqual({ status, contentType, body })
  })

  it('adds the signature when asked, where the result has one', () => {
    const bodyOf = (result) => answerOf(result, { withSignature: true }).body
    expect(bodyOf(RESULTS.ignored)).toBe('{"error":"Forbidden","signature":"spam:1"}')
    expect(bodyOf(RESULTS.quarantined)).toBe('{"error":"Forbidden","signature":"spam:2"}')
    expect(bodyOf(RESULTS.error)).toBe('{"error":"Service Unavailable"}')
  })

  it('sends a custom string as text, and a custom object as JSON with nothing added', () => {
    expect(answerOf(RESULTS.limited, { customBody: '' })).toEqual({
      status: 429,
      contentType: 'text/plain; charset=utf-8',
      body: '',
    })
    expect(answerOf(RESULTS.ignored, { customBody: { no: 1 }, withSignature: true })).toEqual({
      status: 403,
      contentType,
      body: '{"no":1}',
    })
  })
})

describe('the rate-limit headers', () => {
  const decision = { limit: 10, remaining: 3, resetMs: 1200 }

  it('round Retry-After up, to at least a second', () => {
    expect([0, 1000, 1001].map(retryAfterHeader)).toEqual(['1', '1', '2'])
  })

  it('give the reset as a delay, and in the older header as a time', () => {
    const limiter = { meter: { shape: { kind: 'window', limit: 10, periodMs: 60_000 } } }
    expect(limitHeaders(limiter, decision, 5_000_000)).toEqual({
      'ratelimit-policy': '"default";q=10;w=60',
      ratelimit: '"default";r=3;t=2',
      'x-ratelimit-limit': '10',
      'x-ratelimit-remaining': '3',
      'x-ratelimit-reset': '5002',
    })
  })

  it('give a bucket the window in which it refills', () => {
    const limiter = { meter: { shape: { kind: 'debt', limit: 10, rate: 2, periodMs: 1000 } } }
    expect(limitHeaders(limiter, decision, 0)['ratelimit-policy']).toBe('"default";q=10;w=5')
  })
})
