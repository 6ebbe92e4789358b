// Starts an instance: it opens the store, and starts the work that goes on in the background.

import cluster from 'node:cluster'
import { every } from '../clock.js'
import { atExit } from '../exit-hook.js'
import { startDecay } from '../quarantine/decay.js'
import { atSignal } from '../signal-hook.js'
import { STALL_MS } from '../store/queue/batches-in-flight.js'
import type { WriteQueue } from '../store/queue/write-queue.js'
import { feedCheckpoints } from '../telemetry/checkpoint-feed.js'
import type { Snapshot } from '../telemetry/snapshot.js'
import { startStoreSnapshots } from '../telemetry/snapshot-thread.js'
import { startSnapshots } from '../telemetry/snapshot-writer.js'
import { webhookSettings } from '../telemetry/webhook-options.js'
import { startWebhook } from '../telemetry/webhooks.js'
import { areLimitsShared } from './create-services.js'
import type { Lifecycle } from './lifecycle.js'
import type { Parts } from './parts.js'
import type { Services } from './services.js'

const STALL_CHECK_INTERVAL_MS = 1000
/** Long enough for the application to have called `shareLimits`, if it is going to. */
const UNSHARED_LIMITS_WARNING_DELAY_MS = 1000

/** An instance as the wiring sees it, with nothing hidden. */
export interface Wiring {
  parts: Parts
  services: Services
  lifecycle: Lifecycle
  takeSnapshot(): Snapshot
}

function startWatcher({ config, watcher }: Parts, lifecycle: Lifecycle): void {
  lifecycle.addStopper(() => watcher.stop())
  for (const [at, threshold] of config.thresholds.entries()) {
    watcher.watch(threshold, `watcher.thresholds[${at}]`)
  }
}

function startWebhooks(parts: Parts, lifecycle: Lifecycle): void {
  for (const [at, options] of parts.config.webhooks.entries()) {
    const settings = webhookSettings(`webhooks[${at}]`, options)
    lifecycle.addStopper(startWebhook(settings, parts))
  }
}

function startLoggingCheckpoints(parts: Parts): () => void {
  const { config, logger } = parts
  return feedCheckpoints(parts, config.logCheckpointsMs, ({ payload }) =>
    logger.write('info', payload, 'checkpoint.sealed'),
  )
}

/** A disk that hangs reports no error, so it takes a timer to notice. The next commit clears it. */
function startStallCheck({ clock, faults }: Parts, writeQueue: WriteQueue): () => void {
  return every(clock, STALL_CHECK_INTERVAL_MS, () => {
    // A disk that has failed has a fault of its own already.
    if (writeQueue.isStalled && writeQueue.failure === undefined) {
      faults.raise('store_stalled', `the disk has not finished a commit for ${STALL_MS / 1000} s`)
    }
  })
}

/** Whether this process is a worker of Node's cluster module or of PM2, which sets the variable. */
function isOneOfManyWorkers(): boolean {
  return cluster.isWorker || process.env.NODE_APP_INSTANCE !== undefined
}

/** Workers that each count alone allow a source many times its limit, which is easy to miss. */
function scheduleUnsharedLimitsWarning({ clock, logger }: Parts, services: Services): () => void {
  return clock.after(UNSHARED_LIMITS_WARNING_DELAY_MS, () => {
    if (areLimitsShared(services)) return
    logger.warnOnce(
      'limits_per_process',
      'each worker counts its own rate limits; tracehound/redis shares them',
    )
  })
}

/** Starts everything that the options ask for. If one of them is bad, it leaves nothing running. */
export function start({ parts, services, lifecycle, takeSnapshot }: Wiring): void {
  const { config, clock, faults, quarantine, writeQueue, limiter } = parts
  const { addStopper } = lifecycle

  // These steps can still find a bad option. The store comes last, so that a bad threshold or
  // webhook leaves nothing on disk, and so that the feeds see the store's first checkpoint.
  try {
    startWatcher(parts, lifecycle)
    startWebhooks(parts, lifecycle)
    if (config.logCheckpointsMs > 0) addStopper(startLoggingCheckpoints(parts))
    writeQueue?.start()
  } catch (error) {
    lifecycle.runStoppers()
    throw error
  }

  const { ttlMs } = config.quarantine
  if (writeQueue) addStopper(startStallCheck(parts, writeQueue))
  if (ttlMs > 0) addStopper(startDecay(quarantine, clock, ttlMs))
  if (config.snapshot) {
    addStopper(startSnapshots({ settings: config.snapshot, clock, faults, takeSnapshot }))
  }
  if (writeQueue && config.hasStoreSnapshot) {
    addStopper(startStoreSnapshots({ writeQueue, faults, logger: parts.logger, takeSnapshot }))
  }
  if (limiter && isOneOfManyWorkers()) addStopper(scheduleUnsharedLimitsWarning(parts, services))
  addStopper(atExit(lifecycle.shutdown))
  if (writeQueue && config.handleSignals) addStopper(atSignal(lifecycle.signalTask))
}
