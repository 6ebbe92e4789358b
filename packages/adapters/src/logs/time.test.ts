// Reads times in each form that a detector writes, and checks them against known instants.

import { expect, test } from 'vitest'
import { timeOf, zoneOf } from './time.js'

const UTC = zoneOf('UTC')
const read = (value, zone = UTC) => new Date(timeOf(value, zone)).toISOString()

test.each([
  ['2026-06-01T12:00:00Z', '2026-06-01T12:00:00.000Z'],
  ['2026-06-01T12:00:00.5Z', '2026-06-01T12:00:00.500Z'],
  ['2026-06-01T14:00:00.123999+0200', '2026-06-01T12:00:00.123Z'],
  ['2026-06-01T08:30:00-03:30', '2026-06-01T12:00:00.000Z'],
  ['2026-06-01 14:00:00 +0200 CEST', '2026-06-01T12:00:00.000Z'],
  ['2026/06/01 12:34:56', '2026-06-01T12:34:56.000Z'],
  ['01/Jan/2026:00:30:00 +0100', '2025-12-31T23:30:00.000Z'],
  ['21/Dec/2026:07:00:00.042123 --0500', '2026-12-21T12:00:00.042Z'],
  ['Mon Jun  1 12:34:56 2026', '2026-06-01T12:34:56.000Z'],
  ['Mon Dec 21 12:34:56 2026', '2026-12-21T12:34:56.000Z'],
])('reads %s', (written, instant) => {
  expect(read(written)).toBe(instant)
})

test.each([
  ['seconds', 1780315200.25],
  ['milliseconds', 1780315200250],
  ['microseconds', 1780315200250900],
  ['nanoseconds', 1780315200250900000],
])('knows a Unix time in %s by its size, as a number and as text', (_unit, time) => {
  expect(read(time)).toBe('2026-06-01T12:00:00.250Z')
  expect(read(String(time))).toBe('2026-06-01T12:00:00.250Z')
})

test.each([
  [undefined],
  [null],
  [{}],
  [''],
  ['yesterday'],
  ['2026-06-01'],
  ['01/Mai/2026:12:00:00 +0000'],
  ['01/anF/2026:12:00:00 +0000'],
  [20260601],
  [-1780315200],
  [Number.NaN],
])('refuses %j', (value) => {
  expect(() => timeOf(value, zoneOf('Europe/Paris'))).toThrow(
    'the record has no time, or one in an unknown form',
  )
})

test('the given zone applies only to a written time that names none', () => {
  const zone = zoneOf('+05:30')
  expect(read('2026-06-01 17:30:00', zone)).toBe('2026-06-01T12:00:00.000Z')
  expect(read('Mon Jun  1 17:30:00 2026', zone)).toBe('2026-06-01T12:00:00.000Z')
  expect(read('2026-06-01T12:00:00Z', zone)).toBe('2026-06-01T12:00:00.000Z')
  expect(read(1780315200, zone)).toBe('2026-06-01T12:00:00.000Z')
})

test.each([
  ['Europe/Paris', '2026-01-15 13:00:00', '2026-01-15T12:00:00.000Z'],
  ['Europe/Paris', '2026-07-15 14:00:00', '2026-07-15T12:00:00.000Z'],
  ['Europe/London', '2026-01-15 12:00:00', '2026-01-15T12:00:00.000Z'],
  // Read as UTC, each of these two lies on the other side of the change to summer time.
  ['Europe/Paris', '2026-03-29 01:30:00', '2026-03-29T00:30:00.000Z'],
  ['America/New_York', '2026-03-08 03:30:00', '2026-03-08T07:30:00.000Z'],
])('in %s, %s has the offset of that moment', (zone, written, instant) => {
  expect(read(written, zoneOf(zone))).toBe(instant)
})

test('a zone that does not exist is refused', () => {
  expect(() => zoneOf('Europe/Atlantis')).toThrow('the time zone must be an IANA name')
})
