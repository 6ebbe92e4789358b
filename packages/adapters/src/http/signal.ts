// Signals: the functions through which a detector's verdict reaches an adapter.

import type { Threat } from '@tracehound/core'
import type { Services } from '@tracehound/core/adapter'

export type Headers = Readonly<Record<string, string | string[] | undefined>>

export interface SignalRequest<Native = unknown> {
  method: string
  /** Path and query, as received. */
  url: string
  /** Names are in lower case. */
  headers: Headers
  /** The client, as far as the trusted proxies say. */
  ip: string
  /** The other end of the socket. */
  peer: string
  /** The framework's own request or context. */
  native: Native
  /** Whether the client used HTTPS, as far as the trusted proxies say. */
  readonly secure: boolean
  /** The parsed body, with `afterParser`. */
  readonly body: unknown
  /** The cap that applies to this route. */
  maxPayloadSize: number
  /** Calls back with the status of the response. */
  onResponse(listener: (status: number) => void): void
}

// biome-ignore lint/suspicious/noConfusingVoidType: a signal may end without a return statement
export type Verdict = Threat | null | undefined | false | void

export type Signal<Native = unknown> = (
  request: SignalRequest<Native>,
) => Verdict | PromiseLike<Verdict>

/** What Tracehound's own signals are told when an adapter takes them. */
export interface Mounting {
  host: Services
  afterParser: boolean
  /** Keeps a header's value out of all evidence. */
  redact(header: string): void
}

const MOUNT = Symbol.for('tracehound.mount')

export function withMount<S extends Signal>(signal: S, mount: (mounting: Mounting) => void): S {
  return Object.defineProperty(signal, MOUNT, { value: mount })
}

export function mountSignal(signal: object, mounting: Mounting): void {
  ;(signal as Record<symbol, ((mounting: Mounting) => void) | undefined>)[MOUNT]?.(mounting)
}

export function headerOf(headers: Headers, name: string): string | undefined {
  const value = headers[name]
  return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : undefined
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null)?.then === 'function'
