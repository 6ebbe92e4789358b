// The ways that detectors write times.

import { badOption } from '@tracehound/core/adapter'
import { malformed, type Reading } from './format.js'

const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec'
const ISO = /^(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d):(\d\d):(\d\d)(\.\d+)? ?(Z|[+-]\d\d:?\d\d)?/
const APACHE = /^(\d\d)\/(\w{3})\/(\d{4}):(\d\d):(\d\d):(\d\d)(\.\d+)? -?([+-]\d{4})/
const CTIME = /^\w{3} (\w{3}) +(\d\d?) (\d\d):(\d\d):(\d\d) (\d{4})$/

function offsetMs(offset: string): number {
  const [, sign, hours, minutes] = /([+-])(\d\d):?(\d\d)/.exec(offset) ?? []
  return sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000 : 0
}

/** `zone` is an IANA name or an offset such as +02:00. */
export function zoneOf(zone: string): Reading['zoned'] {
  if (/^(UTC|Z|[+-]\d\d:?\d\d)$/i.test(zone)) return (wallClockMs) => wallClockMs - offsetMs(zone)
  let format: Intl.DateTimeFormat
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' })
  } catch {
    throw badOption(
      'the time zone',
      'an IANA name such as Europe/Paris, or an offset such as +02:00',
    )
  }
  return (wallClockMs) =>
    wallClockMs - offsetMs(format.format(wallClockMs - offsetMs(format.format(wallClockMs))))
}

function partsOf(text: string): (string | number | undefined)[] | undefined {
  const month = (name = ''): number =>
    MONTHS.indexOf(name) % 3 === 0 ? MONTHS.indexOf(name) / 3 + 1 : Number.NaN
  const apache = APACHE.exec(text)
  if (apache) return [apache[3], month(apache[2]), apache[1], ...apache.slice(4)]
  const ctime = CTIME.exec(text)
  return ctime ? [ctime[6], month(ctime[1]), ...ctime.slice(2, 6)] : ISO.exec(text)?.slice(1)
}

/** A number is a Unix time whose unit, from seconds to nanoseconds, follows from its size. */
export function timeOf(value: unknown, { zoned }: Pick<Reading, 'zoned'>): number {
  const text = typeof value === 'number' ? value.toFixed(3) : typeof value === 'string' ? value : ''
  let time = Number.NaN
  if (/^\d{9,20}(\.\d+)?$/.test(text)) {
    const number = Number(text)
    time =
      number < 1e11
        ? Math.round(number * 1000)
        : Math.floor(number / (number < 1e14 ? 1 : number < 1e17 ? 1e3 : 1e6))
  } else {
    const [year, month, day, hour, minute, second, fraction, offset] = partsOf(text) ?? []
    const wallClockMs = Date.UTC(
      Number(year),
      Number(month) - 1,
      Number(day),
      Number(hour),
      Number(minute),
      Number(second),
      Number(`${String(fraction ?? '.').slice(1)}000`.slice(0, 3)),
    )
    if (Number.isFinite(wallClockMs))
      time = offset === undefined ? zoned(wallClockMs) : wallClockMs - offsetMs(String(offset))
  }
  if (!Number.isFinite(time)) throw malformed('the record has no time, or one in an unknown form')
  return time
}
