// Spellings of addresses, by example and against Node's URL parser.

import fc from 'fast-check'
import { expect, test } from 'vitest'
import { canonicalAddress, formatAddress, maskGroups, parseAddress } from './address.js'

test.each([
  '203.0.113.7',
  ' 203.0.113.7\t',
  '203.000.113.007',
  '203.0.113.7:8080',
  '::ffff:203.0.113.7',
  '::FFFF:203.0.113.7',
  '::ffff:cb00:7107',
  '0:0:0:0:0:ffff:203.0.113.7',
  '[::ffff:203.0.113.7]:443',
])('%j is the IPv4 address 203.0.113.7', (spelling) => {
  expect(parseAddress(spelling)).toBe(0xcb00_7107)
})

test.each([
  ['0.0.0.0', '0.0.0.0'],
  ['255.255.255.255', '255.255.255.255'],
  ['2001:0DB8:0000:0000:0000:0000:0000:0001', '2001:db8::1'],
  ['[2001:db8::1]:443', '2001:db8::1'],
  ['[fe80::1%eth0]', 'fe80::1'],
  ['2001:db8::1:1:1:1:1', '2001:db8:0:1:1:1:1:1'],
  ['2001:0:0:1:0:0:0:1', '2001:0:0:1::1'],
  ['2001:db8:0:0:1:0:0:1', '2001:db8::1:0:0:1'],
  ['0:0:0:0:0:0:0:0', '::'],
  ['1:0:0:0:0:0:0:0', '1::'],
  ['64:ff9b::192.0.2.33', '64:ff9b::c000:221'],
  ['1::ffff:192.0.2.33', '1::ffff:c000:221'],
])('%s is written %s', (spelling, canonical) => {
  expect(canonicalAddress(spelling)).toBe(canonical)
})

test.each([
  '',
  'unknown',
  '1.2.3',
  '1.2.3.',
  '1..2.3',
  '1.2.3.4.5',
  '1.2.3.256',
  '1.2.3.0004',
  '1.2.3.4:',
  '1.2.3.4:123456',
  '1.2.3.4/8',
  '1:2:3:4:5:6:7',
  '1:2:3:4:5:6:7:8:9',
  '1:2:3:4::5:6:7:8',
  '1::2::3',
  ':::',
  '12345::',
  'g::',
  '1.2.3.4::',
  '::1.2.3.4:5',
  `1.2.3.4${' '.repeat(122)}`,
])('%j is not an address, and is left as it is', (text) => {
  expect(parseAddress(text)).toBeUndefined()
  expect(canonicalAddress(text)).toBe(text)
})

test('IPv6 is written as the URL standard writes it, and is read back', () => {
  const group = fc.oneof(fc.constant(0), fc.nat(0xfffe))
  const property = fc.property(fc.array(group, { minLength: 8, maxLength: 8 }), (groups) => {
    const full = groups.map((each) => each.toString(16).padStart(4, '0')).join(':')
    expect(`[${formatAddress(groups)}]`).toBe(new URL(`http://[${full}]`).hostname)
    expect(parseAddress(formatAddress(groups))).toEqual(groups)
    expect(parseAddress(full)).toEqual(groups)
  })
  fc.assert(property, { seed: 5952, numRuns: 300 })
})

test('a mask keeps exactly the bits of the prefix, for every length', () => {
  for (let prefixBits = 0; prefixBits <= 128; prefixBits++) {
    const masked = maskGroups(Array(8).fill(0xffff), prefixBits)
    const bits = masked.map((group) => group.toString(2).padStart(16, '0')).join('')
    expect(bits).toBe('1'.repeat(prefixBits).padEnd(128, '0'))
  }
})
