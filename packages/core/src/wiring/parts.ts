// Builds the working parts of an instance, and connects them to each other. Nothing is started.

import { Interceptor } from '../agent/agent.js'
import { severityAt } from '../chain/severity.js'
import type { Clock } from '../clock.js'
import { Pool } from '../hounds/pool.js'
import { KeepAllowance } from '../limiter/keep-allowance.js'
import { Limiter } from '../limiter/limiter.js'
import { Quarantine, type QuarantinedEvidence } from '../quarantine/quarantine.js'
import { WriteQueue } from '../store/queue/write-queue.js'
import { ThresholdWatcher } from '../telemetry/watcher.js'
import { analysisHandler } from './analyses.js'
import type { Config } from './config.js'
import { storeEventHandler } from './store-events.js'
import type { Telemetry } from './telemetry.js'

/** Everything that an instance is made of. A part that the options turn off is undefined. */
export interface Parts extends Telemetry {
  config: Config
  clock: Clock
  quarantine: Quarantine
  writeQueue: WriteQueue | undefined
  pool: Pool | undefined
  limiter: Limiter | undefined
  keepAllowance: KeepAllowance
  interceptor: Interceptor
  watcher: ThresholdWatcher
}

/**
 * Builds the two places where evidence goes. Each has to tell the other: the chain records what
 * leaves the quarantine, and the quarantine forgets what leaves the vault.
 */
function createStorage(
  config: Config,
  telemetry: Telemetry,
  onCapture: (evidence: QuarantinedEvidence) => void,
): Pick<Parts, 'quarantine' | 'writeQueue'> {
  const { metrics, events } = telemetry
  let writeQueue: WriteQueue | undefined

  const leftCounters = {
    evicted: metrics.counter('quarantine_evictions', 'Evidence pushed out of memory.'),
    expired: metrics.counter('quarantine_expiries', 'Evidence expired from memory.'),
  }
  const limits = { ...config.quarantine, isCache: config.writeQueue !== undefined }
  const quarantine = new Quarantine(limits, (evidence, reason) => {
    leftCounters[reason].value++
    writeQueue?.left(evidence.serial, reason)
    if (!events.wants('evidence.evicted')) return

    const { traceId, signature, rank } = evidence
    events.emit('evidence.evicted', { traceId, signature, severity: severityAt(rank), reason })
  })

  if (config.writeQueue) {
    const wipeWriteBuffers = (): void => writeQueue?.wipe()
    const onEvent = storeEventHandler({ ...telemetry, quarantine, wipeWriteBuffers, onCapture })
    writeQueue = new WriteQueue(config.writeQueue, config.clock, onEvent)
  }
  return { quarantine, writeQueue }
}

function createWatcher(clock: Clock, { metrics, logger, events }: Telemetry): ThresholdWatcher {
  return new ThresholdWatcher(clock, metrics, (alert) => {
    logger.write('warn', alert, `${alert.metric} is above its threshold`)
    events.emit('watcher.alert', alert)
  })
}

/** Builds each part after those that it uses. */
export function createParts(config: Config, telemetry: Telemetry): Parts {
  const { clock, maxPayloadSize } = config
  const { events, faults } = telemetry

  const onCapture = (evidence: QuarantinedEvidence): void => pool?.add(evidence)
  const { quarantine, writeQueue } = createStorage(config, telemetry, onCapture)
  const onAnalysis = analysisHandler(telemetry, writeQueue)
  const pool = config.hounds ? new Pool(config.hounds, faults, onAnalysis) : undefined
  const limiter = config.limiter ? new Limiter('default', config.limiter, clock) : undefined
  const keepAllowance = new KeepAllowance(config.keepAllowance, clock)
  const interceptor = new Interceptor({
    clock,
    maxPayloadSize,
    limiter,
    keepAllowance,
    quarantine,
    writeQueue,
    events,
    faults,
    onCapture,
  })
  const watcher = createWatcher(clock, telemetry)

  return {
    ...telemetry,
    config,
    clock,
    quarantine,
    writeQueue,
    pool,
    limiter,
    keepAllowance,
    interceptor,
    watcher,
  }
}
