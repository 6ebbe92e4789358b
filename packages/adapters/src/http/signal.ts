// Signals: the functions through which a detector's verdict reaches an adapter.

import type { Threat } from '@tracehound/core'
import type { Services } from '@tracehound/core/adapter'

/** A request's headers, by lower-case name. A header that was repeated may be a list. */
export type Headers = Readonly<Record<string, string | string[] | undefined>>

/** A request as a signal sees it, which is the same in every framework. */
export interface SignalRequest<Native = unknown> {
  /** The HTTP method, such as `GET`. */
  method: string
  /** The path and query, as received. */
  url: string
  /** The headers, by lower-case name. Nothing is redacted here. */
  headers: Headers
  /** The client's address, as far as the trusted proxies say, or `unknown`. */
  ip: string
  /** The address at the other end of the socket, or `unknown`. Behind a proxy, it is the proxy. */
  peer: string
  /** The framework's own request or context. */
  native: Native
  /** Whether the client used HTTPS, as far as the trusted proxies say. */
  readonly secure: boolean
  /** The parsed body. To be sure that a parser has run by now, set `afterParser`. */
  readonly body: unknown
  /** The `maxPayloadSize` that applies to this route, in bytes. */
  maxPayloadSize: number
  /** Calls the listener with the HTTP status, once the request has been answered. */
  onResponse(listener: (status: number) => void): void
}

/** What a signal says of a request: a threat flags it, and any other value does not. */
// biome-ignore lint/suspicious/noConfusingVoidType: a signal may end without a return statement
export type Verdict = Threat | null | undefined | false | void

/**
 * Gives a detector's verdict on a request, at once or as a promise. A signal that throws, rejects
 * or takes longer than `signalTimeoutMs` is counted as a fault, and the next one is asked.
 */
export type Signal<Native = unknown> = (
  request: SignalRequest<Native>,
) => Verdict | PromiseLike<Verdict>

/** What Tracehound's own signals are told when an adapter or a route takes them. */
export interface Mounting {
  services: Services
  /** Whether the signal will be asked after the body has been parsed. */
  afterParser: boolean
  /** Keeps a header's value out of all the adapter's evidence. The name is in lower case. */
  redact(header: string): void
}

type MountHook = (mounting: Mounting) => void

/** Registered, so that two bundled copies of the package agree on it. */
const MOUNT = Symbol.for('tracehound.mount')

/** Gives a signal a hook that runs each time an adapter or a route takes the signal. */
export function withMount<S extends Signal>(signal: S, mount: MountHook): S {
  return Object.defineProperty(signal, MOUNT, { value: mount })
}

/** Runs the hook from `withMount`. The application's own signals have none. */
export function mountSignal(signal: object, mounting: Mounting): void {
  const hooks = signal as Record<symbol, MountHook | undefined>
  hooks[MOUNT]?.(mounting)
}

/** A header's value, with repeats joined by commas. `name` is in lower case. */
export function headerOf(headers: Headers, name: string): string | undefined {
  const value = headers[name]
  if (typeof value === 'string') return value
  if (Array.isArray(value)) return value.join(', ')
  return undefined
}

/** Whether `await` would wait for the value. It need not be a native promise. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null)?.then === 'function'
}
