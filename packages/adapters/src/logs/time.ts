// Reads times in the forms that detectors write them.

import { badOption } from '@tracehound/core/adapter'
import { malformed } from './malformed.js'

/** Turns a wall-clock time that names no zone, given as if it were UTC, into a Unix time in ms. */
export type TimeZone = (wallClockMs: number) => number

const MINUTE_MS = 60_000
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec']

/** `2026-06-01T12:00:00.5+02:00`, or Coraza's `2026/06/01 12:00:00`. */
const ISO_TIME = /^(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d+)?) ?(Z|[+-]\d\d:?\d\d)?/
/** `01/Jun/2026:12:00:00 +0200`. ModSecurity 2 doubles the sign of a negative offset. */
const APACHE_TIME = /^(\d\d)\/(\w{3})\/(\d{4}):(\d\d:\d\d:\d\d(?:\.\d+)?) -?([+-]\d{4})/
/** `Mon Jun  1 12:00:00 2026`, from C's `ctime`, as in ModSecurity 3's JSON. */
const C_TIME = /^\w{3} (\w{3}) +(\d\d?) (\d\d:\d\d:\d\d) (\d{4})$/
const UNIX_TIME = /^\d{9,20}(\.\d+)?$/

const UTC_OFFSET = /([+-])(\d\d):?(\d\d)/
const FIXED_ZONE = /^(UTC|Z|[+-]\d\d:?\d\d)$/i

// The unit of a Unix time follows from its size. Each limit is the year 5138 in its own unit, and
// 1973 in the next smaller one, so the times of real logs lie far from all of them.
const MAX_UNIX_SECONDS = 1e11
const MAX_UNIX_MILLISECONDS = 1e14
const MAX_UNIX_MICROSECONDS = 1e17

/** The parts of a written time. */
interface WrittenTime {
  year: number
  /** From 0, as in `Date`. NaN for a name that is no month. */
  monthIndex: number
  day: number
  /** `12:00:00`, perhaps with a fraction of a second. */
  timeOfDay: string
  /** `Z`, `+02:00` or `+0200`, if the time names its zone. */
  offset: string | undefined
}

/** Looks up a zone, by its IANA name or as an offset such as +02:00. Throws if it is neither. */
export function zoneOf(zone: string): TimeZone {
  if (FIXED_ZONE.test(zone)) {
    const fixedOffsetMs = offsetMsIn(zone)
    return (wallClockMs) => wallClockMs - fixedOffsetMs
  }

  const format = offsetFormatOf(zone)
  const offsetMsAt = (timeMs: number): number => offsetMsIn(format.format(timeMs))
  return (wallClockMs) => {
    // The offset depends on the very time that is sought. The first estimate can lie on the wrong
    // side of a change to or from summer time, so the offset is looked up again at the estimate.
    const estimateMs = wallClockMs - offsetMsAt(wallClockMs)
    return wallClockMs - offsetMsAt(estimateMs)
  }
}

/**
 * Reads a record's time, as milliseconds since the Unix epoch. It takes a Unix time in any unit
 * from seconds to nanoseconds, or a written time. `zone` applies to one that names no zone.
 */
export function timeOf(value: unknown, zone: TimeZone): number {
  const text = textOfTime(value)
  const timeMs = UNIX_TIME.test(text) ? unixTimeMs(Number(text)) : writtenTimeMs(text, zone)
  if (!Number.isFinite(timeMs)) throw malformed('the record has no time, or one in an unknown form')
  return timeMs
}

function textOfTime(value: unknown): string {
  if (typeof value === 'number') return value.toFixed(3)
  if (typeof value === 'string') return value
  return ''
}

function unixTimeMs(time: number): number {
  if (time < MAX_UNIX_SECONDS) return Math.round(time * 1000)
  if (time < MAX_UNIX_MILLISECONDS) return Math.floor(time)
  if (time < MAX_UNIX_MICROSECONDS) return Math.floor(time / 1e3)
  return Math.floor(time / 1e6)
}

/** Returns NaN if the text is in no known form. */
function writtenTimeMs(text: string, zone: TimeZone): number {
  const written = parseApacheTime(text) ?? parseCTime(text) ?? parseIsoTime(text)
  if (written === undefined) return Number.NaN

  const [hour, minute, second, fraction = ''] = written.timeOfDay.split(/[:.]/)
  const millisecond = fraction.padEnd(3, '0').slice(0, 3)
  const wallClockMs = Date.UTC(
    written.year,
    written.monthIndex,
    written.day,
    Number(hour),
    Number(minute),
    Number(second),
    Number(millisecond),
  )
  if (Number.isNaN(wallClockMs)) return Number.NaN

  if (written.offset === undefined) return zone(wallClockMs)
  return wallClockMs - offsetMsIn(written.offset)
}

function parseApacheTime(text: string): WrittenTime | undefined {
  const match = APACHE_TIME.exec(text)
  if (match === null) return undefined

  const [, day, month = '', year, timeOfDay = '', offset] = match
  const monthIndex = monthIndexOf(month)
  return { year: Number(year), monthIndex, day: Number(day), timeOfDay, offset }
}

function parseCTime(text: string): WrittenTime | undefined {
  const match = C_TIME.exec(text)
  if (match === null) return undefined

  const [, month = '', day, timeOfDay = '', year] = match
  const monthIndex = monthIndexOf(month)
  return { year: Number(year), monthIndex, day: Number(day), timeOfDay, offset: undefined }
}

function parseIsoTime(text: string): WrittenTime | undefined {
  const match = ISO_TIME.exec(text)
  if (match === null) return undefined

  const [, year, month, day, timeOfDay = '', offset] = match
  const monthIndex = Number(month) - 1
  return { year: Number(year), monthIndex, day: Number(day), timeOfDay, offset }
}

function monthIndexOf(name: string): number {
  const index = MONTHS.indexOf(name)
  return index < 0 ? Number.NaN : index
}

/** The offset from UTC that a text holds, such as `GMT+02:00`. A text with none means UTC. */
function offsetMsIn(text: string): number {
  const match = UTC_OFFSET.exec(text)
  if (match === null) return 0

  const [, sign, hours, minutes] = match
  const offsetMs = (Number(hours) * 60 + Number(minutes)) * MINUTE_MS
  return sign === '-' ? -offsetMs : offsetMs
}

/** A format that prints a date together with the zone's offset on that date. */
function offsetFormatOf(zone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' })
  } catch {
    throw badOption(
      'the time zone',
      'an IANA name such as Europe/Paris, or an offset such as +02:00',
    )
  }
}
