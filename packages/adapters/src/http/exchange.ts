// One request, as an adapter presents it to the shared module.

import type { ScentSource } from '@tracehound/core'
import type { BodyCollector } from './body-collector.js'
import type { RequestHead } from './message.js'
import type { Headers } from './signal.js'

export interface Exchange<Native, Reply> {
  readonly native: Native
  readonly reply: Reply
  readonly method: string
  readonly url: string
  readonly headers: Headers
  /** Undefined where the platform has no sockets to show. */
  readonly peer: string | undefined
  /** What the framework's own proxy setting makes of the client. Undefined if it trusts no proxy. */
  forwardedClient(): string | undefined
  /** Undefined on a plain connection. */
  tls(): ScentSource['tls']
  head(): RequestHead & { note?: string }
  /** Feeds the collector, and leaves the body whole for the application. */
  readBody(collector: BodyCollector): void
  parsedBody(): unknown
  onResponse(listener: (status: number) => void): void
}
