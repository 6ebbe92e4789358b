// Faults, and the health that follows from them. Each is counted every time and logged once an episode.

import type { Clock } from '../clock.js'
import type { Log } from './logger.js'
import type { Counter, Metrics } from './metrics.js'

/** How long a passing fault stays in health. */
const NOTE_MS = 60_000

export type Health = 'healthy' | 'degraded' | 'critical'

export interface HealthReason {
  code: string
  level: 'degraded' | 'critical'
  message: string
  since: number
}

interface Fault {
  counter: Counter
  reason: HealthReason
  until: number
}

export class Faults {
  private readonly faults = new Map<string, Fault>()
  private readonly clock: Clock
  private readonly log: Log
  private readonly metrics: Metrics
  private readonly onCritical: (reason: HealthReason) => void

  constructor(
    clock: Clock,
    log: Log,
    metrics: Metrics,
    onCritical: (reason: HealthReason) => void,
  ) {
    this.clock = clock
    this.log = log
    this.metrics = metrics
    this.onCritical = onCritical
  }

  /** A fault that passes by itself. The message must hold nothing from a request. */
  note(code: string, message: string): void {
    this.record(code, 'degraded', message, NOTE_MS)
  }

  /** A fault that lasts until it is cleared. */
  raise(code: string, message: string, level: HealthReason['level'] = 'degraded'): void {
    this.record(code, level, message, Number.POSITIVE_INFINITY)
  }

  clear(code: string): void {
    const fault = this.faults.get(code)
    if (fault?.until !== Number.POSITIVE_INFINITY) return
    fault.until = Number.NEGATIVE_INFINITY
    this.log.write('warn', { code }, `recovered from: ${fault.reason.message}`)
  }

  health(): { health: Health; reasons: HealthReason[] } {
    const now = this.clock.now()
    const reasons = [...this.faults.values()]
      .filter(({ until }) => until > now)
      .map(({ reason }) => ({ ...reason }))
    return {
      health: reasons.some(({ level }) => level === 'critical')
        ? 'critical'
        : reasons.length > 0
          ? 'degraded'
          : 'healthy',
      reasons,
    }
  }

  private record(code: string, level: HealthReason['level'], message: string, forMs: number): void {
    const now = this.clock.now()
    let fault = this.faults.get(code)
    if (fault === undefined || fault.until <= now) {
      const counter = this.metrics.counter('faults', 'Faults, by cause.', ['code', code])
      fault = { counter, reason: { code, level, message, since: now }, until: now }
      this.faults.set(code, fault)
      this.log.write(level === 'critical' ? 'error' : 'warn', { code }, message)
      if (level === 'critical') this.onCritical(fault.reason)
    }
    fault.counter.value++
    fault.reason.message = message
    fault.until = now + forMs
  }
}
