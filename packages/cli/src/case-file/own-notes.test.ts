import { expect, test } from 'vitest'
import { namesAnotherAddress } from './own-notes.js'

test.each([
  ['192.0.2.1', 'case 88 of 2026-03-01T12:30:00.5Z: see v1.2.3', false],
  ['192.0.2.1', 'from 192.0.2.1:443, or ::ffff:192.0.2.1.', false],
  ['192.0.2.1', 'from 192.0.2.10', true],
  ['192.0.2.1', '192.0.2.1,198.51.100.7', true],
  ['192.0.2.1', 'like [2001:db8::2]:443', true],
  ['192.0.2.1', 'source:2001:0DB8:0:0:0:0:0:2.', true],
  ['2001:db8::1', 'ip:2001:DB8:0::1: blocked', false],
  ['2001:db8::1', 'all of 2001:db8::/32', true],
  ['2001:db8::1', 'like 192.0.2.1', true],
])('for %s, "%s" names another address: %s', (address, reason, expected) => {
  expect(namesAnotherAddress({ actor: 'root', reason, salt: '' }, address)).toBe(expected)
})
