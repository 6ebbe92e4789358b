// Shuts an instance down, in an order that loses no evidence, event or message.

import type { Parts } from './parts.js'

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

  function shutdown(): void {
    if (!isRunning) return
    isRunning = false

    // Adapters go first, because they may still have flagged requests to give to the agent.
    for (const task of [...shutdownTasks]) task()
    interceptor.stopped = true
    pool?.stop()

    // Each step passes something to the next. The store signs its last checkpoint, the event bus
    // delivers that to the checkpoint feeds, the feeds send it as they stop, and the logger writes.
    writeQueue?.close()
    events.close()
    runStoppers()
    logger.drain()
  }

  return { onShutdown, addStopper, runStoppers, shutdown }
}
