// The encoder is checked against the examples of RFC 8785, and against a naive implementation.

import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { CanonicalEncoder, MAX_DEPTH } from './canonical-json.js'

const NO_LIMIT = 10_000_000
const encoder = new CanonicalEncoder()
const textOf = (payload) => encoder.encode(payload, NO_LIMIT).bytes.toString()

function naive(value) {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  if (Array.isArray(value)) return `[${value.map(naive).join(',')}]`
  const keys = Object.keys(value).sort()
  return `{${keys.map((key) => `${JSON.stringify(key)}:${naive(value[key])}`).join(',')}}`
}

function nested(depth) {
  let value = 0
  for (let level = 0; level < depth; level++) value = [value]
  return value
}

describe('RFC 8785', () => {
  test('sorts keys by UTF-16 code units (section 3.2.3)', () => {
    const sorted = ['\r', '1', '\u0080', '\u00f6', '\u20ac', '\ud83d\ude00', '\ufb33']
    const payload = Object.fromEntries([4, 0, 6, 1, 5, 2, 3].map((at) => [sorted[at], at]))
    expect(textOf(payload)).toBe(
      '{"\\r":0,"1":1,"\u0080":2,"\u00f6":3,"\u20ac":4,"\ud83d\ude00":5,"\ufb33":6}',
    )
  })

  test.each([3, 16, 17, 120])('sorts %i numeric keys as text', (count) => {
    const payload = Object.fromEntries(Array.from({ length: count }, (_, at) => [at + 8, at]))
    expect(textOf(payload)).toMatch(/^\{"10":2,.*"9":1[,}]/)
    expect(textOf(payload)).toBe(naive(payload))
  })

  test.each([
    ['0000000000000000', '0'],
    ['8000000000000000', '0'],
    ['0000000000000001', '5e-324'],
    ['ffefffffffffffff', '-1.7976931348623157e+308'],
    ['4340000000000000', '9007199254740992'],
    ['444b1ae4d6e2ef4f', '999999999999999900000'],
    ['444b1ae4d6e2ef50', '1e+21'],
    ['3eb0c6f7a0b5ed8c', '9.999999999999997e-7'],
    ['3eb0c6f7a0b5ed8d', '0.000001'],
    ['41b3de4355555555', '333333333.3333333'],
  ])('writes the double %s as %s (appendix B)', (bits, text) => {
    expect(textOf(Buffer.from(bits, 'hex').readDoubleBE())).toBe(text)
  })

  test('escapes only what it must (section 3.2.2.2)', () => {
    expect(textOf('\u20ac$\u000f\nA\'B"\\/\b\t\f\r\u007f\u2028')).toBe(
      '"\u20ac$\\u000f\\nA\'B\\"\\\\/\\b\\t\\f\\r\u007f\u2028"',
    )
  })

  test('writes each of the first 256 characters alike in short and long strings', () => {
    for (let code = 0; code < 256; code++) {
      for (const padding of ['', 'x'.repeat(60)]) {
        const text = padding + String.fromCharCode(code)
        expect(textOf(text)).toBe(JSON.stringify(text))
      }
    }
  })
})

describe('values outside the RFC', () => {
  test.each([
    [[Number.NaN, Number.POSITIVE_INFINITY], '[null,null]'],
    [[undefined, () => {}, Symbol()], '[null,null,null]'],
    [{ a: undefined, b: 1, c: () => {}, d: 2 }, '{"b":1,"d":2}'],
    [[Object('a'), Object(1), Object(false)], '["a",1,false]'],
    [new Date(0), '"1970-01-01T00:00:00.000Z"'],
    [{ a: [{ toJSON: (key) => key }], b: { toJSON: (key) => key } }, '{"a":["0"],"b":"b"}'],
    [Buffer.from([1, 2]), '{"data":[1,2],"type":"Buffer"}'],
    ['\ud800', '"\\ud800"'],
  ])('follow JSON.stringify, case %#', (payload, text) => {
    expect(textOf(payload)).toBe(text)
  })

  test.each([
    [undefined, 'scent.payload is missing, and there are no ingressBytes'],
    [{ a: [1n] }, 'scent.payload holds a BigInt'],
  ])('are refused where that has no text, case %#', (payload, message) => {
    expect(() => textOf(payload)).toThrow(
      expect.objectContaining({ code: 'invalid_scent', message }),
    )
  })
})

describe('against the naive implementation', () => {
  const payloads = fc.jsonValue({ stringUnit: 'binary', maxDepth: 4 })

  test('any JSON value gives the same text', () => {
    const property = fc.property(payloads, (payload) => {
      expect(textOf(payload)).toBe(naive(payload))
    })
    fc.assert(property, { seed: 8785, numRuns: 300 })
  })

  test('the limit is exceeded exactly when the text is longer', () => {
    const property = fc.property(payloads, (payload) => {
      const size = Buffer.byteLength(naive(payload))
      expect(encoder.encode(payload, size).exceeded).toBeUndefined()
      const cut = encoder.encode(payload, size - 1)
      expect(cut.exceeded).toBe('size')
      expect(cut.bytes.toString('hex')).toBe(
        Buffer.from(naive(payload)).toString('hex', 0, size - 1),
      )
    })
    fc.assert(property, { seed: 8785, numRuns: 300 })
  })

  test('the buffer grows without losing what was written', () => {
    const payload = ['start', '\u20ac'.repeat(20_000), '\n'.repeat(50_000)]
    expect(new CanonicalEncoder().encode(payload, NO_LIMIT).bytes.toString()).toBe(naive(payload))
  })
})

describe('limits', () => {
  test('a long string gives its start', () => {
    const { bytes, exceeded } = encoder.encode({ a: 'x'.repeat(100_000) }, 10)
    expect([bytes.toString(), exceeded]).toEqual(['{"a":"xxxx', 'size'])
  })

  test('reading stops one item after the limit', () => {
    let reads = 0
    const item = { toJSON: () => ++reads }
    expect(encoder.encode(Array(1000).fill(item), 10).bytes.toString()).toBe('[1,2,3,4,5')
    expect(reads).toBe(6)
  })

  test('omitted members of a wide object do not hide the others', () => {
    const omitted = Array.from({ length: 100 }, (_, at) => [`a${at}`, undefined])
    const { bytes, exceeded } = encoder.encode(Object.fromEntries([...omitted, ['z', 1]]), 20)
    expect([bytes.toString(), exceeded]).toEqual(['{"z":1}', undefined])
  })

  test('nesting may be 256 levels deep', () => {
    expect(encoder.encode(nested(MAX_DEPTH), NO_LIMIT).exceeded).toBeUndefined()
    const { bytes, exceeded } = encoder.encode(nested(MAX_DEPTH + 1), NO_LIMIT)
    expect([bytes.toString(), exceeded]).toEqual(['['.repeat(256), 'depth'])
  })
})

describe('cycles', () => {
  test.each([50, NO_LIMIT])('are refused with a limit of %i, and leave nothing behind', (limit) => {
    const payload = { list: [] }
    payload.list.push(payload)
    expect(() => encoder.encode(payload, limit)).toThrow('scent.payload holds a cycle')
    expect(encoder.encode(nested(MAX_DEPTH), NO_LIMIT).exceeded).toBeUndefined()
  })

  test('an object that occurs twice is not one, even at a limit', () => {
    const shared = { a: 1 }
    expect(textOf([shared, shared])).toBe('[{"a":1},{"a":1}]')
    expect(encoder.encode([shared, shared, shared], 12).exceeded).toBe('size')
  })
})

test('a toJSON that uses the same encoder does not disturb the outer text', () => {
  const payload = { a: 'before', b: { toJSON: () => textOf({ y: 2, x: 1 }) }, c: 'after' }
  expect(textOf(payload)).toBe('{"a":"before","b":"{\\"x\\":1,\\"y\\":2}","c":"after"}')
})
