// Runs the application's callbacks, so that one that throws is counted and fails no request.

import { kindOf, type Services } from '@tracehound/core/adapter'

/** Returns what the callback returns, or undefined if it throws. */
export function tryCallback<T>(services: Services, name: string, callback: () => T): T | undefined {
  try {
    return callback()
  } catch (error) {
    noteAdapterError(services, name, error)
    return undefined
  }
}

/** Only the kind of the error is logged, because its message may quote the request. */
export function noteAdapterError(services: Services, name: string, error: unknown): void {
  services.faults.note('adapter_errors', `${name} threw ${kindOf(error)}`)
}
