// Tracks faults, and the health that follows from them. A fault is counted each time that it
// occurs, but it is logged only when it starts, so that a flood of faults is not a flood of lines.

import type { Clock } from '../clock.js'
import type { BufferedLogger } from './logger.js'
import type { Counter, Metrics } from './metrics.js'

/** How long a fault that passes by itself stays in health after it last occurred. */
const PASSING_FAULT_MS = 60_000
/** The duration, and so the end, of a fault that lasts until it is cleared. */
const UNTIL_CLEARED = Number.POSITIVE_INFINITY
/** The end of a fault that has been cleared. It lies in the past whatever the clock says. */
const CLEARED = Number.NEGATIVE_INFINITY

/**
 * The state of an instance. It is `healthy` with no active fault, `critical` if evidence cannot be
 * stored or the archive refuses it, and `degraded` with any other fault.
 */
export type Health = 'healthy' | 'degraded' | 'critical'

/** From best to worst. A state's position here is its value in the gauge `health`. */
export const HEALTH_STATES: readonly Health[] = ['healthy', 'degraded', 'critical']

/** One active fault. A fault that passes by itself stays active for a minute after it occurs. */
export interface HealthReason {
  /** Names the fault for programs, such as `store_failed` or `shedding`. */
  code: string
  /** The health that this fault causes. */
  level: 'degraded' | 'critical'
  /** Describes the latest occurrence for people. It contains nothing from a request. */
  message: string
  /** When the fault became active, in milliseconds since the Unix epoch. */
  since: number
}

interface Fault {
  counter: Counter
  reason: HealthReason
  /** The fault is active before this time. */
  until: number
}

/** A fault that would pass more than a minute from now is from before the clock was set back. */
function isActive({ until }: Fault, now: number): boolean {
  return until === UNTIL_CLEARED || (until > now && until - now <= PASSING_FAULT_MS)
}

function healthOf(reasons: readonly HealthReason[]): Health {
  if (reasons.some(({ level }) => level === 'critical')) return 'critical'
  return reasons.length > 0 ? 'degraded' : 'healthy'
}

/** Where every part reports its faults. No message may contain anything from a request. */
export class Faults {
  private readonly byCode = new Map<string, Fault>()
  private readonly clock: Clock
  private readonly logger: BufferedLogger
  private readonly metrics: Metrics
  private readonly onCritical: (reason: HealthReason) => void

  /** `onCritical` is called each time that a critical fault starts. */
  constructor(
    clock: Clock,
    logger: BufferedLogger,
    metrics: Metrics,
    onCritical: (reason: HealthReason) => void,
  ) {
    this.clock = clock
    this.logger = logger
    this.metrics = metrics
    this.onCritical = onCritical
  }

  /** Reports a fault that passes by itself. Health is degraded for the next minute. */
  note(code: string, message: string): void {
    this.record(code, 'degraded', message, PASSING_FAULT_MS)
  }

  /** Reports a fault that lasts until `clear` is called with its code. */
  raise(code: string, message: string, level: HealthReason['level'] = 'degraded'): void {
    this.record(code, level, message, UNTIL_CLEARED)
  }

  /** Ends a fault that was raised, and logs the recovery. It does nothing for any other code. */
  clear(code: string): void {
    const fault = this.byCode.get(code)
    if (fault?.until !== UNTIL_CLEARED) return

    fault.until = CLEARED
    this.logger.write('warn', { code }, `recovered from: ${fault.reason.message}`)
  }

  /** The present health, and a copy of each active fault. */
  health(): { health: Health; reasons: HealthReason[] } {
    const now = this.clock.now()
    const active = [...this.byCode.values()].filter((fault) => isActive(fault, now))
    const reasons = active.map(({ reason }) => ({ ...reason }))
    return { health: healthOf(reasons), reasons }
  }

  private record(
    code: string,
    level: HealthReason['level'],
    message: string,
    durationMs: number,
  ): void {
    const now = this.clock.now()
    let fault = this.byCode.get(code)
    if (fault === undefined || !isActive(fault, now)) {
      fault = this.start({ code, level, message, since: now })
    }

    fault.counter.value++
    fault.reason.message = message
    fault.until = now + durationMs
  }

  private start(reason: HealthReason): Fault {
    const { code, level, message, since } = reason
    const counter = this.metrics.counter('faults', 'Faults, by cause.', ['code', code])
    const fault = { counter, reason, until: since }
    this.byCode.set(code, fault)

    const isCritical = level === 'critical'
    this.logger.write(isCritical ? 'error' : 'warn', { code }, message)
    if (isCritical) this.onCritical(reason)
    return fault
  }
}
