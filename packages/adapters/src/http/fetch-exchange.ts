// An exchange over the Fetch API's Request, with Node's own request beside it where there is one.

import type { ScentSource } from '@tracehound/core'
import type { Outcome } from './answer.js'
import type { BodyCollector } from './body-collector.js'
import type { Exchange } from './exchange.js'
import { NO_BODY, type RequestHead } from './message.js'
import { headOf, type NodeRequest, tlsOf } from './node-exchange.js'
import type { Headers as HeaderRecord } from './signal.js'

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

  constructor(request: Request, native: Native, incoming?: NodeRequest) {
    this.request = request
    this.incoming = incoming
    this.native = native
    this.method = request.method
    this.url = incoming?.url ?? request.url.replace(/^\w+:\/\/[^/]*/, '')
    this.headers = incoming?.headers ?? Object.fromEntries(request.headers)
    this.peer = incoming && (incoming.socket?.remoteAddress ?? 'unknown')
  }

  forwardedClient(): undefined {
    return undefined
  }

  tls(): ScentSource['tls'] {
    return this.incoming
      ? tlsOf(this.incoming)
      : this.request.url.startsWith('https:')
        ? {}
        : undefined
  }

  head(): RequestHead & { note?: string } {
    if (this.incoming) return headOf(this.incoming, this.url)
    return {
      line: `${this.method} ${this.url} HTTP/1.1`,
      headers: [...this.request.headers].flat(),
      note: 'the head is rebuilt from the Fetch API, which normalises the URL, and sorts and joins headers',
    }
  }

  readBody(collector: BodyCollector): void {
    if (this.request.bodyUsed || this.request.body?.locked)
      collector.finish({
        chunks: [],
        truncated: true,
        note: 'the body is missing: the request had been read',
      })
    else if (this.request.body !== null)
      this.readClone(collector).catch(() => collector.cut('the client aborted the request'))
    else if (
      Number(this.headers['content-length']) > 0 ||
      this.headers['transfer-encoding'] !== undefined
    )
      collector.finish({
        chunks: [],
        truncated: true,
        note: 'the body is missing: the Fetch API has none for this method',
      })
    else collector.finish(NO_BODY)
  }

  parsedBody(): undefined {
    return undefined
  }

  onResponse(listener: (status: number) => void): void {
    this.listeners.push(listener)
  }

  responded(status: number): void {
    for (const listener of this.listeners) listener(status)
  }

  private async readClone(collector: BodyCollector): Promise<void> {
    const reader = (this.request.clone().body as ReadableStream<Uint8Array>).getReader()
    // Cancelling one branch of a clone leaves the other whole.
    collector.detach = () => void reader.cancel().catch(() => {})
    collector.wait()
    while (!collector.isDone) {
      const { done, value } = await reader.read()
      if (done) collector.end()
      else collector.add(value)
    }
  }
}

export function withHeaders(response: Response, headers: Outcome['headers']): Response {
  if (headers === undefined) return response
  const set = (target: Response): Response => {
    for (const [name, value] of Object.entries(headers)) target.headers.set(name, value)
    return target
  }
  try {
    return set(response)
  } catch {
    // The headers of a redirect or of a fetched response cannot be changed.
    return set(new Response(response.body, response))
  }
}

/** The response that ends the request here, if there is one. */
export function responseOf({ answer, headers, returned }: Outcome): Response | undefined {
  // A server may replace the global Response, so the class is not compared.
  if (typeof (returned as Response | undefined)?.arrayBuffer === 'function')
    return withHeaders(returned as Response, headers)
  return (
    answer &&
    new Response(answer.body, {
      status: answer.status,
      headers: { ...headers, 'content-type': answer.type },
    })
  )
}
