// One request and its response, in the form in which every adapter presents them to its guard.

import type { ScentSource } from '@tracehound/core'
import type { BodyCollector } from './body-collector.js'
import type { RequestHead } from './message.js'
import type { Headers } from './signal.js'

/** A head, with a note for the evidence if it is not exactly what was received. */
export type NotedHead = RequestHead & { note?: string }

/** The fields are read for every request. The methods cost more, and are called only at need. */
export interface Exchange<Native, Reply> {
  /** The framework's own request or context. */
  readonly native: Native
  /** The framework's own response, for `onIntercept`. */
  readonly reply: Reply
  readonly method: string
  /** The path and query, as received. */
  readonly url: string
  readonly headers: Headers
  /** The address at the other end of the socket. Undefined if the platform shows no socket. */
  readonly peer: string | undefined
  /** The client according to the framework's own proxy setting. Undefined if that is off. */
  forwardedClient(): string | undefined
  /** Facts about the connection's TLS. Undefined on a plain connection. */
  tls(): ScentSource['tls']
  /** The request line and the headers, for the evidence. */
  head(): NotedHead
  /** Feeds the body to the collector, and leaves it whole for the application. */
  readBody(collector: BodyCollector): void
  /** What the framework's body parser produced, if it has run. */
  parsedBody(): unknown
  /** Calls the listener with the HTTP status, once the request has been answered. */
  onResponse(listener: (status: number) => void): void
}

/** Whether the headers announce a body, which in HTTP/1.1 they must if there is one. */
export function declaresBody(headers: Headers): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0
}
