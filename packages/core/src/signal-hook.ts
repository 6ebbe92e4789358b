// Stores what waits when SIGTERM or SIGINT arrives, and then lets the signal do what it would have
// done without a listener of ours. rfcs/0007-signals.md gives the reasons.

import { isatty } from 'node:tty'
import { isMainThread } from 'node:worker_threads'
import { beforeOwnSignal } from './own-signal.js'

const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const
/** The kernel drops a signal that the first process of a container does not listen for. */
const INIT_PID = 1
const STDIN_DESCRIPTOR = 0
/**
 * Every copy of the package in a process uses the hook of the first, because two hooks would each
 * take the other for the application's handler. So this key, `SignalTask` and `AddTask` must stay
 * the same from one release to the next.
 */
const SHARED_HOOK = Symbol.for('tracehound.signal-hook')

/** What one instance does about a signal. Both functions block, for a bounded time. */
export interface SignalTask {
  /** Stores what waits, and leaves the instance running. Returns false if the disk is stuck. */
  flush(): boolean
  /** Shuts the instance down, because the signal is about to end the process. */
  shutdown(): void
}

type StopSignal = (typeof STOP_SIGNALS)[number]
type AddTask = (task: SignalTask) => () => void

const tasks = new Set<SignalTask>()
/** Each signal has its own listener, because an event from `process.emit` need not name it. */
const listeners: Record<StopSignal, (name?: string, signalNumber?: number) => void> = {
  SIGTERM: (_name, signalNumber) => onSignal('SIGTERM', signalNumber),
  SIGINT: (_name, signalNumber) => onSignal('SIGINT', signalNumber),
}
/** Set while the hook is installed. */
let stopWatchingOwnSignals: (() => void) | undefined

function isStopSignal(name: unknown): name is StopSignal {
  return STOP_SIGNALS.includes(name as StopSignal)
}

function hasOtherListener(signal: StopSignal): boolean {
  return process.listeners(signal).some((listener) => listener !== listeners[signal])
}

/**
 * Puts our listener first in line. A `once` listener that ran before it would be gone by its turn,
 * and the process would be ended in the middle of the application's own shutdown.
 */
function listenFirst(): void {
  if (stopWatchingOwnSignals === undefined) return

  for (const signal of STOP_SIGNALS) {
    if (process.listeners(signal)[0] === listeners[signal]) continue
    process.off(signal, listeners[signal])
    process.prependListener(signal, listeners[signal])
  }
}

/** Node announces a listener before it adds it, and delivers no signal before the next tick. */
function onNewListener(event: string | symbol, listener: unknown): void {
  if (isStopSignal(event) && listener !== listeners[event]) process.nextTick(listenFirst)
}

/**
 * Hides our listener while the others run. Some of them, such as that of the package signal-exit,
 * end the process only if they find no listener but their own.
 */
function stepAside(signal: StopSignal): void {
  process.off(signal, listeners[signal])
  process.nextTick(listenFirst)
}

/** Returns false if any instance has a stuck disk. */
function flushAll(): boolean {
  const answers = [...tasks].map((task) => task.flush())
  return !answers.includes(false)
}

/** Node does this when a signal ends it, but not once that signal has had a listener. */
function restoreTerminal(): void {
  if (isatty(STDIN_DESCRIPTOR) && process.stdin.isRaw) process.stdin.setRawMode(false)
}

/** Does what is due before a signal takes the effect that it has on a process with no listener. */
function prepareForDefaultAction(): void {
  if (process.pid === INIT_PID) {
    flushAll()
    return
  }

  try {
    // A listener holds further signals back meanwhile. One Ctrl-C often arrives twice, because a
    // parent such as npm passes it on.
    listenFirst()
    const isDiskAnswering = flushAll()

    // Whoever does not want to wait any longer for a stuck disk can now send the signal again.
    if (!isDiskAnswering) uninstall()
    for (const task of [...tasks]) task.shutdown()
    restoreTerminal()
  } finally {
    uninstall()
  }
}

/** An event that comes from `process.emit` has no signal number, and never ends a process. */
function onSignal(signal: StopSignal, signalNumber: number | undefined): void {
  const isRealSignal = signalNumber !== undefined
  if (!isRealSignal || hasOtherListener(signal)) {
    flushAll()
    stepAside(signal)
    return
  }

  try {
    prepareForDefaultAction()
  } finally {
    if (process.pid !== INIT_PID) process.kill(process.pid, signal)
  }
}

/**
 * A handler that has finished often removes itself and sends the signal again, as Nest's does. It
 * expects the process to end within that call, so our listener would be too late.
 */
function onOwnSignal(signal: StopSignal): void {
  if (!hasOtherListener(signal)) prepareForDefaultAction()
}

function install(): void {
  stopWatchingOwnSignals = beforeOwnSignal(STOP_SIGNALS, onOwnSignal)
  process.on('newListener', onNewListener)
  listenFirst()
}

function uninstall(): void {
  stopWatchingOwnSignals?.()
  stopWatchingOwnSignals = undefined
  process.off('newListener', onNewListener)
  for (const signal of STOP_SIGNALS) process.off(signal, listeners[signal])
}

function addTask(task: SignalTask): () => void {
  tasks.add(task)
  if (stopWatchingOwnSignals === undefined) install()

  return () => {
    tasks.delete(task)
    if (tasks.size === 0) uninstall()
  }
}

/** Runs `task` at SIGTERM and SIGINT. Returns a function that withdraws the task. */
export function atSignal(task: SignalTask): () => void {
  // Node delivers signals to the main thread only.
  if (!isMainThread) return () => {}

  const shared = process as { [SHARED_HOOK]?: AddTask }
  shared[SHARED_HOOK] ??= addTask
  return shared[SHARED_HOOK](task)
}
