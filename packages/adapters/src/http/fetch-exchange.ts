// An exchange over the Fetch API's Request, which also uses Node's own request where there is one.

import type { ScentSource } from '@tracehound/core'
import { type BodyCollector, CLIENT_ABORTED } from './body-collector.js'
import { UNKNOWN_ADDRESS } from './client-address.js'
import { declaresBody, type Exchange, type NotedHead } from './exchange.js'
import { missingBody, NO_BODY } from './message.js'
import { headOf, type NodeRequest, tlsOf } from './node-exchange.js'
import type { ResponsePlan } from './response-plan.js'
import type { Headers as HeaderRecord } from './signal.js'

const SCHEME_AND_HOST = /^\w+:\/\/[^/]*/

const REBUILT_HEAD_NOTE =
  'the head is rebuilt from the Fetch API, which normalises the URL, and sorts and joins headers'

/** The exchange of the Hono and Fetch adapters. */
export class FetchExchange<Native> implements Exchange<Native, undefined> {
  readonly native: Native
  readonly reply: undefined = undefined
  readonly method: string
  readonly url: string
  readonly headers: HeaderRecord
  readonly peer: string | undefined
  private readonly request: Request
  private readonly incoming: NodeRequest | undefined
  private readonly listeners: ((status: number) => void)[] = []

  /** `incoming` is preferred where it is given, because it has the socket and the exact head. */
  constructor(request: Request, native: Native, incoming?: NodeRequest) {
    this.request = request
    this.incoming = incoming
    this.native = native
    this.method = request.method
    this.url = incoming?.url ?? request.url.replace(SCHEME_AND_HOST, '')
    this.headers = incoming?.headers ?? Object.fromEntries(request.headers)
    this.peer = incoming && (incoming.socket?.remoteAddress ?? UNKNOWN_ADDRESS)
  }

  forwardedClient(): undefined {
    return undefined
  }

  tls(): ScentSource['tls'] {
    if (this.incoming) return tlsOf(this.incoming)
    // The URL shows that TLS was used, but not its version or cipher.
    return this.request.url.startsWith('https:') ? {} : undefined
  }

  head(): NotedHead {
    if (this.incoming) return headOf(this.incoming, this.url)
    return {
      line: `${this.method} ${this.url} HTTP/1.1`,
      headers: [...this.request.headers].flat(),
      note: REBUILT_HEAD_NOTE,
    }
  }

  readBody(collector: BodyCollector): void {
    const { request } = this
    if (request.bodyUsed || request.body?.locked) {
      collector.finish(missingBody('the request had been read'))
    } else if (request.body !== null) {
      this.readClone(collector).catch(() => collector.cut(CLIENT_ABORTED))
    } else if (declaresBody(this.headers)) {
      collector.finish(missingBody('the Fetch API has none for this method'))
    } else {
      collector.finish(NO_BODY)
    }
  }

  parsedBody(): undefined {
    return undefined
  }

  onResponse(listener: (status: number) => void): void {
    this.listeners.push(listener)
  }

  /** The adapter calls this once it has the response, because the Fetch API has no such event. */
  responded(status: number): void {
    for (const listener of this.listeners) listener(status)
  }

  private async readClone(collector: BodyCollector): Promise<void> {
    const reader = (this.request.clone().body as ReadableStream<Uint8Array>).getReader()
    collector.detach = () => {
      // Cancelling the clone's body leaves the original whole for the application.
      reader.cancel().catch(() => {})
    }
    collector.startWaiting()

    while (!collector.isDone) {
      const { done, value } = await reader.read()
      if (done) collector.end()
      else collector.add(value)
    }
  }
}

/** Returns the response with the headers set, or a copy of it if it cannot be changed. */
export function withHeaders(response: Response, headers: ResponsePlan['headers']): Response {
  if (headers === undefined) return response
  try {
    return setHeaders(response, headers)
  } catch {
    // The headers of a redirect or of a fetched response are immutable.
    return setHeaders(new Response(response.body, response), headers)
  }
}

function setHeaders(response: Response, headers: Record<string, string>): Response {
  for (const [name, value] of Object.entries(headers)) response.headers.set(name, value)
  return response
}

/** The response from `onIntercept`, else the adapter's answer. Undefined if the request passes. */
export function responseOf({ answer, headers, returned }: ResponsePlan): Response | undefined {
  if (isResponse(returned)) return withHeaders(returned, headers)
  if (answer === undefined) return undefined

  return new Response(answer.body, {
    status: answer.status,
    headers: { ...headers, 'content-type': answer.contentType },
  })
}

/** A server may replace the global Response class, so `instanceof` could miss a real response. */
function isResponse(value: unknown): value is Response {
  return typeof (value as Response | undefined)?.arrayBuffer === 'function'
}
