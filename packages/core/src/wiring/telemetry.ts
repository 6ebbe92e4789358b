// Builds the parts through which every other part reports: logger, metrics, events and faults.

import { Faults, type HealthReason } from '../telemetry/faults.js'
import { BufferedLogger } from '../telemetry/logger.js'
import { Metrics } from '../telemetry/metrics.js'
import { EventBus } from '../telemetry/notifications.js'
import type { Config } from './config.js'

/** The ways in which an instance reports on itself. */
export interface Telemetry {
  logger: BufferedLogger
  metrics: Metrics
  events: EventBus
  faults: Faults
}

/** Connects them, so that a critical fault is an event, and a listener that throws is a fault. */
export function createTelemetry(config: Config): Telemetry {
  // Checkpoints are the only lines at level info.
  const defaultLevel = config.logCheckpointsMs > 0 ? 'info' : 'warn'
  const logger = new BufferedLogger(config.logger, defaultLevel)
  const metrics = new Metrics()
  const events = new EventBus(config.clock)

  const emitPanic = ({ code, message }: HealthReason): void =>
    events.emit('system.panic', { code, message })
  const faults = new Faults(config.clock, logger, metrics, emitPanic)
  events.onListenerError = (message) => faults.note('listener_errors', message)

  return { logger, metrics, events, faults }
}
