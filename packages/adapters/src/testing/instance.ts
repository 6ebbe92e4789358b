// An instance for tests: in memory, quiet, and on a clock that moves only when it is told to.

import {
  createTracehound,
  type Logger,
  type Tracehound,
  type TracehoundOptions,
} from '@tracehound/core'
import { type ManualClock, manualClock } from './manual-clock.js'

/** An instance, with the clock that it runs on and the messages that it has logged. */
export type TestTracehound = Tracehound & {
  /** The instance's clock. Advance it to let rate limits and quarantined evidence expire. */
  clock: ManualClock
  /** What the instance has logged, oldest first. */
  logged: {
    /** `info`, `warn` or `error`. */
    level: string
    /** The message, without the fields that were logged beside it. */
    message: string
  }[]
}

/**
 * Makes an instance for tests. It runs on a manual clock, and it collects its log messages instead
 * of printing them.
 *
 * @param options As for `createTracehound`. Default: `store` and `houndPool` are false, so the
 * instance writes no files and starts no processes.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict'
 * import { cleanScent, createTestTracehound, flaggedScent } from 'tracehound/testing'
 *
 * const th = createTestTracehound({ rateLimit: { maxRequests: 1, windowMs: 1000 } })
 * assert.equal(th.agent.intercept(flaggedScent()).status, 'quarantined')
 * assert.equal(th.agent.intercept(cleanScent()).status, 'rate_limited')
 *
 * th.clock.advance(1000)
 * assert.equal(th.agent.intercept(cleanScent()).status, 'clean')
 * th.shutdown()
 * ```
 */
export function createTestTracehound(
  options: Omit<TracehoundOptions, 'clock' | 'logger'> = {},
): TestTracehound {
  const clock = manualClock()
  const logged: TestTracehound['logged'] = []
  const logger = collectingLogger(logged)

  const instance = createTracehound({ store: false, houndPool: false, ...options, clock, logger })
  return Object.assign(instance, { clock, logged })
}

function collectingLogger(logged: TestTracehound['logged']): Logger {
  const collectAs = (level: string): Logger['info'] => {
    return (_fields, message) => {
      logged.push({ level, message })
    }
  }
  return { info: collectAs('info'), warn: collectAs('warn'), error: collectAs('error') }
}
