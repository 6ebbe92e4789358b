// The rule that flags requests outside given hours.

import type { Clock } from '@tracehound/core'
import {
  badOption,
  choiceOption,
  systemClock,
  textListOption,
  textOption,
} from '@tracehound/core/adapter'
import type { Signal } from '../http/signal.js'
import { defineRule, type RuleOptions } from './rule.js'

const MINUTE_MS = 60_000
const DAYS: readonly string[] = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat']
/** From `00:00` to `24:00`. Times in this form can be compared as text. */
const TIME_OF_DAY = /^([01]\d|2[0-3]):[0-5]\d$|^24:00$/

/** The options of `timeWindow`. */
export interface TimeWindowOptions extends RuleOptions {
  /** When the window opens, on a 24-hour clock, such as `09:00`. */
  from: string
  /**
   * When the window closes, such as `17:30` or `24:00`. That minute is outside it. If this is not
   * later than `from`, the window runs past midnight and closes on the next day.
   */
  to: string
  /** The IANA name of the zone that the times and days are in, such as `Europe/Paris`. */
  timeZone: string
  /** The days on which the window opens. Default: every day. */
  days?: readonly ('sun' | 'mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat')[]
}

/** The checked options. Days are positions in `DAYS`. */
interface OpeningHours {
  from: string
  to: string
  days: number[]
}

/** A moment in the rule's zone. */
interface LocalTime {
  day: number
  timeOfDay: string
}

/**
 * Flags requests that arrive outside the given hours.
 * By default a match has the category `access` and the severity `low`.
 *
 * @example
 * ```ts
 * import { timeWindow } from 'tracehound/rules'
 *
 * export const officeHours = timeWindow({
 *   from: '08:00',
 *   to: '18:00',
 *   timeZone: 'Europe/Paris',
 *   days: ['mon', 'tue', 'wed', 'thu', 'fri'],
 * })
 * ```
 */
export function timeWindow(options: TimeWindowOptions): Signal {
  const hours: OpeningHours = {
    from: checkTimeOfDay('timeWindow.from', options?.from),
    to: checkTimeOfDay('timeWindow.to', options.to),
    days: checkDays(options.days),
  }
  const format = localTimeFormat(options.timeZone)
  const window = `${hours.from}-${hours.to} ${options.timeZone}`
  let clock: Clock = systemClock

  // Finding the local time is slow, so it is done once a minute and not for each request.
  let checkedMinute: number | undefined
  let isOpen = false

  return defineRule(options, {
    kind: 'timeWindow',
    optionNames: ['from', 'to', 'timeZone', 'days'],
    category: 'access',
    severity: 'low',
    start(services) {
      clock = services.clock
    },
    test() {
      const minute = Math.floor(clock.now() / MINUTE_MS)
      if (minute !== checkedMinute) {
        isOpen = isWithin(hours, localTimeAt(format, minute * MINUTE_MS))
        checkedMinute = minute
      }
      return isOpen ? false : { window }
    },
  })
}

function isWithin({ from, to, days }: OpeningHours, { day, timeOfDay }: LocalTime): boolean {
  const hasOpenedToday = days.includes(day) && timeOfDay >= from
  const closesSameDay = from < to
  if (closesSameDay) return hasOpenedToday && timeOfDay < to

  // A window that runs past midnight belongs to the day on which it opened.
  const yesterday = (day + DAYS.length - 1) % DAYS.length
  const isOpenSinceYesterday = days.includes(yesterday) && timeOfDay < to
  return hasOpenedToday || isOpenSinceYesterday
}

/** A format that gives text such as `Mon 09:30`. */
function localTimeFormat(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', {
      // Given no zone, Intl would silently use the machine's.
      timeZone: textOption('timeWindow.timeZone', timeZone),
      weekday: 'short',
      hour: '2-digit',
      minute: '2-digit',
      hourCycle: 'h23',
    })
  } catch {
    throw badOption('timeWindow.timeZone', 'an IANA name such as Europe/Paris')
  }
}

function localTimeAt(format: Intl.DateTimeFormat, timeMs: number): LocalTime {
  const text = format.format(timeMs)
  const dayName = text.slice(0, 'Mon'.length).toLowerCase()
  return { day: DAYS.indexOf(dayName), timeOfDay: text.slice(-'09:30'.length) }
}

function checkTimeOfDay(optionName: string, value: string): string {
  if (!TIME_OF_DAY.test(value)) throw badOption(optionName, 'a time such as 09:00')
  return value
}

function checkDays(value: unknown): number[] {
  const names = textListOption('timeWindow.days', value, DAYS)
  return names.map((name) => DAYS.indexOf(choiceOption('timeWindow.days', name, DAYS)))
}
