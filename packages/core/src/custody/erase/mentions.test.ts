import { expect, test } from 'vitest'
import { pack } from '../../chain/messagepack.js'
import { Mentions } from './mentions.js'

const redact = (selector, text) =>
  new Mentions(selector, { takesShortIds: true }).redact(text).replaceAll(/\[the erased \w+]/g, '#')

test.each([
  ['from 192.0.2.1.', 'from #.'],
  ['ip=192.0.2.1:443,192.0.2.1/32', 'ip=#:443,#/32'],
  ['(::ffff:192.0.2.1) ::FFFF:c000:201', '(#) #'],
  ['192.0.2.10 1192.0.2.1 192.0.2.1.5 12:30:45', '192.0.2.10 1192.0.2.1 192.0.2.1.5 12:30:45'],
])('an IPv4 address in %j', (text, expected) => {
  expect(redact({ ip: '192.0.2.1' }, text)).toBe(expected)
})

test.each([
  ['2001:DB8:0:0:0:0:0:1, [2001:db8::1]:443', '#, [#]:443'],
  ['source:2001:db8::1. ip:2001:db8::1: blocked', 'source:#. ip:#: blocked'],
  ['IPv6:2001:db8::1 host1:2001:db8::1', 'IPv6:# host1:#'],
  ['2001:db8::10 2001:db8::1:2 a:2001:db8::', '2001:db8::10 2001:db8::1:2 a:2001:db8::'],
])('an IPv6 address in %j', (text, expected) => {
  expect(redact({ ip: '2001:db8::1' }, text)).toBe(expected)
})

test('a trace id is a whole word, and its characters are no pattern', () => {
  const selector = { anyOf: [{ traceId: 'a.b' }, { traceId: 'c(' }] }
  expect(redact(selector, 'a.b axb a.b-2 c(')).toBe('# axb a.b-2 #')
})

test('a short trace id is left in text that may be about anything', () => {
  expect(new Mentions({ traceId: '41' }).redact('section 41')).toBe('section 41')
})

test.each([
  [{ ip: '2001:db8::1' }, true],
  [{ ip: '2001:db8::' }, false],
  [{ traceId: 'ab' }, true],
  [{ traceId: 'a' }, false],
  [{ before: 1 }, false],
])('%j in the bytes of a context: %s', (selector, isThere) => {
  const context = pack({ id: 'ab', time: 1, ip: '2001:DB8::1', format: 'json' })
  expect(new Mentions(selector).areInBytes(context)).toBe(isThere)
})
