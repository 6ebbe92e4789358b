// Sets of addresses, by example and against a search through every range.

import fc from 'fast-check'
import { expect, test } from 'vitest'
import { AddressSet } from './address-set.js'

test.each([
  ['10.1.2.3/8', '10.0.0.0', true],
  ['10.0.0.0/8', '10.255.255.255', true],
  ['10.0.0.0/8', '9.255.255.255', false],
  ['10.0.0.0/8', '11.0.0.0', false],
  ['10.0.0.0/8', '::ffff:10.0.0.1', true],
  ['::ffff:10.0.0.0/104', '10.9.9.9', true],
  ['::ffff:10.0.0.0/104', '11.0.0.0', false],
  ['0.0.0.0/0', '255.255.255.255', true],
  ['0.0.0.0/0', '2001:db8::1', false],
  ['0.0.0.0/0', 'unknown', false],
  ['2001:db8::1/32', '2001:db8::', true],
  ['2001:db8::/32', '2001:db8:ffff:ffff:ffff:ffff:ffff:ffff', true],
  ['2001:db8::/32', '2001:db9::', false],
  ['2001:db8::1', '[2001:DB8:0::1]:443', true],
  ['2001:db8::1', '2001:db8::2', false],
])('whether %s contains %s is %s', (range, ip, expected) => {
  expect(new AddressSet('list', [range]).has(ip)).toBe(expected)
})

test.each(['banana', '10.0.0.0/33', '::/129', '10.0.0.0/', '10.0.0.0/8/8'])(
  '%s is refused with its place in the list',
  (item) => {
    expect(() => new AddressSet('allow', ['::1', item])).toThrow(
      `allow[1] must be an address or a CIDR range, got "${item}"`,
    )
  },
)

test('ranges that overlap, in any order, contain what each of them contains', () => {
  const octets = Array.from({ length: 256 }, (_, octet) => octet)
  const ranges = fc.array(fc.record({ octet: fc.nat(255), hostBits: fc.nat(6) }))

  const property = fc.property(ranges, (list) => {
    const items = list.map(({ octet, hostBits }) => `192.0.2.${octet}/${32 - hostBits}`)
    const set = new AddressSet('list', items)
    const isListed = (last) =>
      list.some(({ octet, hostBits }) => last >> hostBits === octet >> hostBits)
    expect(octets.filter((last) => set.has(`192.0.2.${last}`))).toEqual(octets.filter(isListed))
  })
  fc.assert(property, { seed: 4632, numRuns: 100 })
})
