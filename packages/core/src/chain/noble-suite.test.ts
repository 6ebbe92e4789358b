import { expect, test } from 'vitest'
import { nobleSuite } from './noble-suite.js'

test('a point that is not encoded as RFC 8032 requires is refused', () => {
  // This is the neutral point, with 2^255 - 18 for its y of 1. Under ZIP 215, the signature below
  // holds for that key and any message.
  const point = Buffer.from(`ee${'ff'.repeat(30)}7f`, 'hex')
  const signature = Buffer.concat([point, Buffer.alloc(32)])
  expect(nobleSuite.verify(point, Buffer.from('anything'), signature)).toBe(false)
})
