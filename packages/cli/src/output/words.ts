// Numbers and times as people read them. The result does not depend on the locale, and nothing
// here needs Node, because the case file's page uses this file too.

/** ECMAScript dates reach 100 million days to either side of the Unix epoch. */
const MAX_DATE_MS = 8.64e15

const SECOND_MS = 1000
const MINUTE_MS = 60 * SECOND_MS
const HOUR_MS = 60 * MINUTE_MS
const DAY_MS = 24 * HOUR_MS

/** Decimal units: each is a thousand of the one before. */
const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB']

/** Each place inside a number that is followed by whole groups of three digits. */
const THOUSANDS_BOUNDARY = /\B(?=(\d{3})+$)/g
const FRACTION_AND_ZONE = /\.\d+Z$/

/**
 * A time such as `2026-01-02T03:04:05.678Z`. A time in a signed entry can be any number, so one
 * that is outside the range of dates is shown as that number.
 */
export function isoTime(ms: number): string {
  const isDate = Math.abs(ms) <= MAX_DATE_MS
  return isDate ? new Date(ms).toISOString() : String(ms)
}

/** A time in UTC, to the second, such as `2026-01-02 03:04:05`. */
export function shortTime(ms: number): string {
  return isoTime(ms).replace('T', ' ').replace(FRACTION_AND_ZONE, '')
}

/** The nearest whole number, such as `12,345`. */
export function count(value: number): string {
  return String(Math.round(value)).replace(THOUSANDS_BOUNDARY, ',')
}

/** A count with its noun, such as `1 capture` or `2 captures`. */
export function plural(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`
}

/** A size such as `512 B` or `1.5 MB`. */
export function bytesText(bytes: number): string {
  const thousands = Math.floor(Math.log10(Math.max(1, bytes)) / 3)
  const power = Math.min(BYTE_UNITS.length - 1, thousands)
  if (power === 0) return `${bytes} B`
  return `${(bytes / 1000 ** power).toFixed(1)} ${BYTE_UNITS[power]}`
}

/** A duration such as `90 min`, rounded down, in the largest unit that fits at least twice. */
export function durationText(ms: number): string {
  if (ms >= 2 * DAY_MS) return `${Math.floor(ms / DAY_MS)} d`
  if (ms >= 2 * HOUR_MS) return `${Math.floor(ms / HOUR_MS)} h`
  if (ms >= 2 * MINUTE_MS) return `${Math.floor(ms / MINUTE_MS)} min`
  return `${Math.floor(ms / SECOND_MS)} s`
}

/** A checkpoint's lines. Its text ends with a line break, which would print as an empty line. */
export function checkpointLines(text: string): string[] {
  return text.slice(0, -1).split('\n')
}

/** As in "1 capture and 2 sightings". */
export function tracesText({
  captures,
  sightings,
}: {
  captures: number
  sightings: number
}): string {
  return `${plural(captures, 'capture')} and ${plural(sightings, 'sighting')}`
}
