// Asks signals in order until one has a threat. It stays synchronous for as long as they do.

import type { Threat } from '@tracehound/core'
import { kindOf, type Services, withDeadline } from '@tracehound/core/adapter'
import { isThenable, type Signal, type SignalRequest, type Verdict } from './signal.js'

const TIMED_OUT = Symbol('timed out')

/** The arguments of `runSignals`, gathered only once a signal has returned a promise. */
interface Run<Native> {
  services: Services
  signals: readonly Signal<Native>[]
  request: SignalRequest<Native>
  timeoutMs: number
}

/** Returns the first threat. A signal that throws or hangs is counted, and the next is asked. */
export function runSignals<Native>(
  services: Services,
  signals: readonly Signal<Native>[],
  request: SignalRequest<Native>,
  timeoutMs: number,
): Threat | undefined | Promise<Threat | undefined> {
  for (let position = 0; position < signals.length; position++) {
    const verdict = ask(services, signals, position, request)
    if (verdict === undefined) continue
    if (verdict instanceof Promise) {
      return continueAsync({ services, signals, request, timeoutMs }, position, verdict)
    }
    return verdict
  }
  return undefined
}

/** Waits for the signal at `pendingPosition`, and asks the later ones if it has no threat. */
async function continueAsync<Native>(
  run: Run<Native>,
  pendingPosition: number,
  pending: Promise<Verdict>,
): Promise<Threat | undefined> {
  const { services, signals, request } = run
  const first = await awaitVerdict(run, pendingPosition, pending)
  if (first) return first

  for (let position = pendingPosition + 1; position < signals.length; position++) {
    const verdict = ask(services, signals, position, request)
    const threat = verdict instanceof Promise ? await awaitVerdict(run, position, verdict) : verdict
    if (threat) return threat
  }
  return undefined
}

/** Calls one signal. Whatever kind of promise it returns comes back as a native one. */
function ask<Native>(
  services: Services,
  signals: readonly Signal<Native>[],
  position: number,
  request: SignalRequest<Native>,
): Threat | undefined | Promise<Verdict> {
  try {
    const verdict = (signals[position] as Signal<Native>)(request)
    if (isThenable(verdict)) return Promise.resolve(verdict as PromiseLike<Verdict>)
    return verdict || undefined
  } catch (error) {
    noteSignalError(services, position, error)
    return undefined
  }
}

async function awaitVerdict<Native>(
  { services, timeoutMs }: Run<Native>,
  position: number,
  pending: Promise<Verdict>,
): Promise<Threat | undefined> {
  try {
    const verdict = await withDeadline(pending, timeoutMs, () => TIMED_OUT)
    return verdict || undefined
  } catch (error) {
    if (error === TIMED_OUT) {
      const message = `signal ${position} gave no verdict within ${timeoutMs} ms`
      services.faults.note('signal_timeouts', message)
    } else {
      noteSignalError(services, position, error)
    }
    return undefined
  }
}

function noteSignalError(services: Services, position: number, error: unknown): void {
  services.faults.note('signal_errors', `signal ${position} threw ${kindOf(error)}`)
}
