// Tells the application what the store writer finds as it opens logs and commits to them.

import type { EntryBody } from '../../chain/entry.js'
import type { IntegrityError } from '../../errors.js'
import { doubtedMs } from '../log/clock-entries.js'
import type { LogWriter } from '../log/log-writer.js'
import type { SendReport } from './messages.js'

function secondsText(ms: number): string {
  return `${Math.round(Math.abs(ms) / 1000)} s`
}

/** Its two listeners do not need `this`. */
export class Notices {
  private readonly report: SendReport
  /** The ids of the logs that have been reported as unusable. */
  private readonly unusableLogs = new Set<string>()

  constructor(report: SendReport) {
    this.report = report
  }

  /** Reports a jump of the clock, and a run that ended unannounced. */
  readonly onCommitted = (body: EntryBody): void => {
    if (body.type === 'gap' && body.reason === 'unannounced_end') {
      this.report({ kind: 'unannounced' })
    } else if (body.type === 'clock' && body.jumpMs !== 0) {
      const jump = `${secondsText(body.jumpMs)} ${body.jumpMs > 0 ? 'ahead' : 'back'}`
      const message = `the system clock jumped ${jump}; the age of evidence does not follow it`
      this.report({ kind: 'clock', message })
    }
  }

  /** Reports a log that fails its check, once. */
  readonly onUnusable = ({ place, message }: IntegrityError): void => {
    const log = place.log ?? ''
    if (this.unusableLogs.has(log)) return

    this.unusableLogs.add(log)
    this.report({
      kind: 'unusable',
      message: `log ${place.log} fails its check and is left as it is: ${message}`,
    })
  }

  /** Reports if the age limit waits, because the clock may have jumped while the host was off. */
  reportDoubt({ state, time }: LogWriter): void {
    const ms = doubtedMs(state, time, state.settings.vaultMaxAgeMs)
    if (ms === 0) return

    const message =
      `the system clock is ${secondsText(ms)} later than at the last entry before the host ` +
      'booted; in case it is wrong, the age limit waits for up to a day'
    this.report({ kind: 'clock', message })
  }
}
