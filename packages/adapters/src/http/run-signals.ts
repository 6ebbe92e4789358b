// Asks signals in order until one has a threat. It stays synchronous for as long as they do.

import type { Threat } from '@tracehound/core'
import { kindOf, type Services, withDeadline } from '@tracehound/core/adapter'
import { isThenable, type Signal, type SignalRequest, type Verdict } from './signal.js'

const TIMED_OUT = Symbol('timed out')

/** A signal that throws or hangs is counted, and the next one is asked. */
export function runSignals<Native>(
  host: Services,
  signals: readonly Signal<Native>[],
  request: SignalRequest<Native>,
  timeoutMs: number,
  from = 0,
): Threat | undefined | Promise<Threat | undefined> {
  for (let at = from; at < signals.length; at++) {
    try {
      const verdict = (signals[at] as Signal<Native>)(request)
      if (isThenable(verdict))
        return awaitVerdict(host, verdict as PromiseLike<Verdict>, timeoutMs, at).then(
          (threat) => threat ?? runSignals(host, signals, request, timeoutMs, at + 1),
        )
      if (verdict) return verdict
    } catch (error) {
      host.faults.note('signal_errors', `signal ${at} threw ${kindOf(error)}`)
    }
  }
  return undefined
}

async function awaitVerdict(
  host: Services,
  verdict: PromiseLike<Verdict>,
  timeoutMs: number,
  position: number,
): Promise<Threat | undefined> {
  try {
    return (await withDeadline(verdict, timeoutMs, () => TIMED_OUT)) || undefined
  } catch (error) {
    if (error === TIMED_OUT)
      host.faults.note(
        'signal_timeouts',
        `signal ${position} gave no verdict within ${timeoutMs} ms`,
      )
    else host.faults.note('signal_errors', `signal ${position} threw ${kindOf(error)}`)
    return undefined
  }
}
