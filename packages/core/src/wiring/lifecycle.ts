// Shuts an instance down, in an order that loses no evidence, event or message.

import type { SignalTask } from '../signal-hook.js'
import type { Parts } from './parts.js'

/**
 * How long a signal waits for a silent disk: first to flush, and then to close the log if the
 * process is about to end. Together they stay below the 10 s after which Docker sends SIGKILL.
 */
const SIGNAL_FLUSH_WAIT_MS = 2000
const SIGNAL_CLOSE_WAIT_MS = 5000

/** What has to happen when an instance ends. Its functions do not need `this`. */
export interface Lifecycle {
  /** Runs `task` first at shutdown. Returns a function that withdraws the task. */
  onShutdown(task: () => void): () => void
  /** Takes the function that stops something which has been started, such as a timer. */
  addStopper(stop: () => void): void
  /** Calls those functions in the order in which they were added. */
  runStoppers(): void
  /** Stores what is waiting, and stops everything. Only the first call has an effect. */
  shutdown(): void
  /** What the instance does at SIGTERM and SIGINT. */
  signalTask: SignalTask
}

/** Makes the lifecycle of an instance that has not been started yet. */
export function createLifecycle({
  interceptor,
  pool,
  writeQueue,
  events,
  logger,
}: Parts): Lifecycle {
  const shutdownTasks = new Set<() => void>()
  const stoppers: (() => void)[] = []
  let isRunning = true

  function onShutdown(task: () => void): () => void {
    shutdownTasks.add(task)
    return () => {
      shutdownTasks.delete(task)
    }
  }

  function addStopper(stop: () => void): void {
    stoppers.push(stop)
  }

  function runStoppers(): void {
    for (const stop of stoppers) stop()
  }

  function shutdownWithin(closeWaitMs?: number): void {
    if (!isRunning) return
    isRunning = false

    // Adapters go first, because they may still have flagged requests to give to the agent.
    for (const task of [...shutdownTasks]) task()
    interceptor.stopped = true
    pool?.stop()

    // Each step passes something to the next. The store signs its last checkpoint, the event bus
    // delivers that to the checkpoint feeds, the feeds send it as they stop, and the logger writes.
    writeQueue?.close(closeWaitMs)
    events.close()
    runStoppers()
    logger.drain()
  }

  // An application may pass this as a listener, so it must not take that listener's arguments.
  const shutdown = (): void => shutdownWithin()
  const signalTask: SignalTask = {
    flush: () => writeQueue?.flushBlocking(SIGNAL_FLUSH_WAIT_MS) ?? true,
    shutdown: () => shutdownWithin(SIGNAL_CLOSE_WAIT_MS),
  }

  return { onShutdown, addStopper, runStoppers, shutdown, signalTask }
}
