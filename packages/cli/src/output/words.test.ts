import { expect, test } from 'vitest'
import { bytesText, count, durationText, isoTime, plural, shortTime } from './words.js'

test('times are in UTC, and the short form drops the fraction without rounding', () => {
  const time = Date.UTC(2026, 0, 2, 3, 4, 5, 999)
  expect(isoTime(time)).toBe('2026-01-02T03:04:05.999Z')
  expect(shortTime(time)).toBe('2026-01-02 03:04:05')
})

test('a time outside the range of dates is shown as a number', () => {
  expect(isoTime(8.64e15)).toBe('+275760-09-13T00:00:00.000Z')
  expect(isoTime(8.64e15 + 1)).toBe('8640000000000001')
  expect(shortTime(-8.64e15 - 1)).toBe('-8640000000000001')
  expect(isoTime(Number.NaN)).toBe('NaN')
})

test.each([
  [0, '0'],
  [999, '999'],
  [999.5, '1,000'],
  [1_234_567, '1,234,567'],
  [-123_456, '-123,456'],
])('the count %d is %s', (value, text) => {
  expect(count(value)).toBe(text)
})

test('only a count of one takes the singular', () => {
  expect(plural(0, 'gap')).toBe('0 gaps')
  expect(plural(1, 'entry', 'entries')).toBe('1 entry')
  expect(plural(2000, 'entry', 'entries')).toBe('2,000 entries')
})

test.each([
  [0, '0 B'],
  [999, '999 B'],
  [1000, '1.0 kB'],
  [65_536, '65.5 kB'],
  [1_500_000, '1.5 MB'],
  [2e9, '2.0 GB'],
  [3e12, '3.0 TB'],
  [4e15, '4000.0 TB'],
])('%d bytes are %s', (bytes, text) => {
  expect(bytesText(bytes)).toBe(text)
})

test.each([
  [999, '0 s'],
  [119_999, '119 s'],
  [120_000, '2 min'],
  [7_199_999, '119 min'],
  [7_200_000, '2 h'],
  [172_799_999, '47 h'],
  [172_800_000, '2 d'],
])('%d ms are %s', (ms, text) => {
  expect(durationText(ms)).toBe(text)
})
