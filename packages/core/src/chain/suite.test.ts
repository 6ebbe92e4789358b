// Both suites must give the same answers, or Node and a browser would disagree about a proof.

import { describe, expect, test } from 'vitest'
import { nobleSuite } from './noble-suite.js'
import { nodeSuite } from './node-suite.js'

const fromHex = (hex) => new Uint8Array(Buffer.from(hex, 'hex'))

// Test 2 of RFC 8032, section 7.1.
const PUBLIC_KEY = fromHex('3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c')
const MESSAGE = fromHex('72')
const SIGNATURE = fromHex(
  '92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da' +
    '085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00',
)

describe.each([
  ['node', nodeSuite],
  ['noble', nobleSuite],
])('the %s suite', (_, suite) => {
  test('hashes the example of FIPS 180', () => {
    expect(Buffer.from(suite.sha256(Buffer.from('abc'))).toString('hex')).toBe(
      'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
    )
  })

  test('accepts the signature of RFC 8032', () => {
    expect(suite.verify(PUBLIC_KEY, MESSAGE, SIGNATURE)).toBe(true)
  })

  test('refuses another message, signature or key', () => {
    expect(suite.verify(PUBLIC_KEY, fromHex('73'), SIGNATURE)).toBe(false)
    expect(suite.verify(PUBLIC_KEY, MESSAGE, SIGNATURE.with(40, 0))).toBe(false)
    expect(suite.verify(PUBLIC_KEY.with(0, 0), MESSAGE, SIGNATURE)).toBe(false)
  })
})
