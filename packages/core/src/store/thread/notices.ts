// Tells the application about the entries that it should know of as they are written.

import type { EntryBody } from '../../chain/entry.js'
import { doubtedMs } from '../log/clock-entries.js'
import type { LogWriter } from '../log/log-writer.js'
import type { SendReport } from './messages.js'

function secondsText(ms: number): string {
  return `${Math.round(Math.abs(ms) / 1000)} s`
}

/** Reports a jump of the clock, and a run that ended unannounced. */
export function reportEntry(report: SendReport, body: EntryBody): void {
  if (body.type === 'gap' && body.reason === 'unannounced_end') report({ kind: 'unannounced' })
  if (body.type !== 'clock' || body.jumpMs === 0) return

  const jump = `${secondsText(body.jumpMs)} ${body.jumpMs > 0 ? 'ahead' : 'back'}`
  const message = `the system clock jumped ${jump}; the age of stored evidence does not follow it`
  report({ kind: 'clock', message })
}

/** Reports if the age limit is waiting because the clock may have jumped while the host was off. */
export function reportDoubt(report: SendReport, { state, time }: LogWriter): void {
  const ms = doubtedMs(state, time, state.settings.vaultMaxAgeMs)
  if (ms === 0) return

  const message =
    `the system clock is ${secondsText(ms)} later than at the last entry before the host booted; ` +
    'in case it is wrong, the age limit waits for up to a day'
  report({ kind: 'clock', message })
}
