// Flags requests outside given hours.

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

const DAYS = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'] as const

export interface TimeWindowOptions extends RuleOptions {
  /** `09:00`. A window that ends before it starts runs past midnight. */
  from: string
  to: string
  /** An IANA name. */
  timeZone: string
  /** The days on which the window opens. Default: all. */
  days?: readonly ('sun' | 'mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat')[]
}

export function timeWindow(options: TimeWindowOptions): Signal {
  const [from, to] = (['from', 'to'] as const).map((name) => {
    if (!/^([01]\d|2[0-3]):[0-5]\d$|^24:00$/.test(options?.[name]))
      throw badOption(`timeWindow.${name}`, 'a time such as 09:00')
    return options[name]
  }) as [string, string]
  const days = textListOption('timeWindow.days', options.days, DAYS).map((day) =>
    DAYS.indexOf(choiceOption('timeWindow.days', day, DAYS)),
  )
  let format: Intl.DateTimeFormat
  try {
    format = new Intl.DateTimeFormat('en-US', {
      timeZone: textOption('', options.timeZone),
      weekday: 'short',
      hour: '2-digit',
      minute: '2-digit',
      hourCycle: 'h23',
    })
  } catch {
    throw badOption('timeWindow.timeZone', 'an IANA name such as Europe/Paris')
  }
  let clock: Clock = systemClock
  let known = { minute: Number.NaN, open: false }
  return defineRule(options, {
    kind: 'timeWindow',
    known: ['from', 'to', 'timeZone', 'days'],
    category: 'access',
    severity: 'low',
    start(host) {
      clock = host.clock
    },
    test() {
      const minute = Math.floor(clock.now() / 60_000)
      if (minute !== known.minute) {
        const text = format.format(minute * 60_000)
        const [day, time] = [DAYS.indexOf(text.slice(0, 3).toLowerCase() as never), text.slice(-5)]
        const open =
          from < to
            ? time >= from && time < to && days.includes(day)
            : time >= from
              ? days.includes(day)
              : time < to && days.includes((day + 6) % 7)
        known = { minute, open }
      }
      return !known.open && { window: `${from}-${to} ${options.timeZone}` }
    },
  })
}
