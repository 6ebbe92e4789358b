// Notices that the process is about to send a signal to itself.

import { constants } from 'node:os'

/** To kill(2), this id means the sender's process group, and this signal only tests the target. */
const OWN_GROUP = 0
const NO_SIGNAL = 0

/** Sends a signal, and returns 0 or an error number. */
type Kill = (pid: number, signalNumber: number) => number

function reachesThisProcess(pid: number, kill: Kill): boolean {
  if (pid === process.pid || pid === OWN_GROUP) return true
  // A negative id names a group, and one with our id exists only if we lead it.
  return pid === -process.pid && kill(pid, NO_SIGNAL) === 0
}

/**
 * Calls `task` just before `process.kill` sends one of `signals` to this process. Returns a function
 * that ends this.
 *
 * It wraps `process._kill`, through which Node sends every such signal. A wrapper around
 * `process.kill` would miss a caller that has imported `kill` by name, and would take a call of a
 * test's mock for a real signal. On a runtime without `_kill`, `task` is never called.
 */
export function beforeOwnSignal<Signal extends NodeJS.Signals>(
  signals: readonly Signal[],
  task: (signal: Signal) => void,
): () => void {
  const internals = process as { _kill?: Kill }
  const original = internals._kill
  if (original === undefined) return () => {}

  const kill = original.bind(process)
  let isActive = true
  const wrapper: Kill = (pid, signalNumber) => {
    const signal = signals.find((name) => constants.signals[name] === signalNumber)
    try {
      if (isActive && signal !== undefined && reachesThisProcess(Number(pid), kill)) task(signal)
    } catch {
      // The caller's signal must be sent even if the task has failed.
    }
    return kill(pid, signalNumber)
  }
  internals._kill = wrapper

  return () => {
    isActive = false
    // If other code has wrapped ours meanwhile, ours stays in place and only passes calls on.
    if (internals._kill === wrapper) internals._kill = original
  }
}
