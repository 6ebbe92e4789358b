// An exchange over node:http or node:http2, on which Express, Fastify, Koa and Nest all stand.

import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import type { Readable } from 'node:stream'
import type { TLSSocket } from 'node:tls'
import type { ScentSource } from '@tracehound/core'
import { CanonicalEncoder } from '@tracehound/core/adapter'
import type { Outcome } from './answer.js'
import type { BodyCollector } from './body-collector.js'
import type { Exchange } from './exchange.js'
import { type Body, NO_BODY, type RequestHead } from './message.js'
import type { Headers } from './signal.js'

export type NodeRequest = IncomingMessage | Http2ServerRequest
export type NodeResponse = ServerResponse | Http2ServerResponse

/** What differs between frameworks. */
export interface Framework<Native> {
  forwardedClient(native: Native): string | undefined
  /** Where its body parsers leave their results. */
  parsed(native: Native): { body?: unknown; rawBody?: unknown }
}

const MAX_REBUILT_BYTES = 16 * 1024 * 1024
const ABORTED = 'the client aborted the request'

export function headOf(request: NodeRequest, url: string): RequestHead {
  const line = `${request.method} ${url} HTTP/${request.httpVersion}`
  // Test doubles and serverless shims often have no raw headers.
  const raw = request.rawHeaders?.length
    ? request.rawHeaders
    : Object.entries(request.headers).flatMap(([name, value]) => [name, String(value)])
  if (request.httpVersionMajor !== 2) return { line, headers: raw }
  return {
    line,
    headers: raw.flatMap((name, at) =>
      at % 2 === 1 || (name.startsWith(':') && name !== ':authority')
        ? []
        : [name === ':authority' ? 'host' : name, raw[at + 1] as string],
    ),
  }
}

export function tlsOf(request: NodeRequest): ScentSource['tls'] {
  const socket = request.socket as TLSSocket | undefined
  return socket?.encrypted
    ? { version: socket.getProtocol() ?? '', cipherSuite: socket.getCipher()?.name ?? '' }
    : undefined
}

function afterParser(
  { body, rawBody }: { body?: unknown; rawBody?: unknown },
  compressed: boolean,
): Body {
  if (rawBody instanceof Uint8Array)
    return {
      chunks: [rawBody],
      truncated: false,
      note: compressed ? 'the body is from rawBody, which the parser may have inflated' : undefined,
    }
  if (typeof rawBody === 'string')
    return {
      chunks: [Buffer.from(rawBody)],
      truncated: false,
      note: 'the body is rebuilt from the decoded text in rawBody',
    }
  const note = 'the body is rebuilt from its parsed form, because a parser had read the request'
  if (body instanceof Uint8Array || typeof body === 'string')
    return { chunks: [Buffer.from(body as string)], truncated: false, note }
  try {
    const { bytes, exceeded } = new CanonicalEncoder().encode(body, MAX_REBUILT_BYTES)
    return { chunks: [bytes], truncated: exceeded !== undefined, note }
  } catch {
    return {
      chunks: [],
      truncated: true,
      note: 'the body is missing: the request had been read, and no usable parsed form was left',
    }
  }
}

/**
 * Watches the chunks enter the stream's own buffer. Nothing is read from it or put in its place,
 * so parsers and multipart plugins later find the request untouched.
 */
function observe(request: NodeRequest, response: NodeResponse, collector: BodyCollector): void {
  const stream = request as unknown as Readable & {
    readableBuffer: Iterable<Buffer | string | null>
    _readableState: { ended: boolean }
  }
  for (const chunk of stream.readableBuffer)
    if (chunk) collector.add(typeof chunk === 'string' ? Buffer.from(chunk) : chunk)
  if (stream._readableState.ended && !request.aborted) collector.end()
  else if (stream.destroyed || request.aborted) collector.cut(ABORTED)
  if (collector.isDone) return
  const { push } = stream
  const aborted = (): void => collector.cut(ABORTED)
  stream.push = (chunk: Buffer | string | null, encoding) => {
    const hasRoom = push.call(stream, chunk, encoding)
    if (chunk !== null)
      collector.add(typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk)
    else if (request.aborted) aborted()
    else collector.end()
    return collector.isDone ? hasRoom : true
  }
  stream.on('close', aborted)
  collector.detach = () => {
    stream.push = push
    stream.off('close', aborted)
  }
  collector.wait()
  // Node discards an unread body only if nobody has asked for it, and the next lines ask.
  ;(response as ServerResponse).once(
    'finish',
    () => stream.readableFlowing === null && stream.resume(),
  )
  if (stream.readableLength < stream.readableHighWaterMark) stream.read(0)
  else stream._read(stream.readableHighWaterMark)
}

export class NodeExchange<Native, Reply> implements Exchange<Native, Reply> {
  readonly native: Native
  readonly reply: Reply
  readonly method: string
  readonly url: string
  readonly headers: Headers
  readonly peer: string
  private readonly framework: Framework<Native>
  private readonly request: NodeRequest
  private readonly response: NodeResponse

  constructor(
    framework: Framework<Native>,
    request: NodeRequest,
    response: NodeResponse,
    native: Native,
    reply: Reply,
    url: string = request.url ?? '/',
  ) {
    this.framework = framework
    this.request = request
    this.response = response
    this.native = native
    this.reply = reply
    this.method = request.method ?? 'GET'
    this.url = url
    this.headers = request.headers
    this.peer = request.socket?.remoteAddress ?? 'unknown'
  }

  forwardedClient(): string | undefined {
    return this.framework.forwardedClient(this.native)
  }

  tls(): ScentSource['tls'] {
    return tlsOf(this.request)
  }

  head(): RequestHead {
    return headOf(this.request, this.url)
  }

  readBody(collector: BodyCollector): void {
    const { request, headers } = this
    const hasBody =
      'stream' in request && request.httpVersionMajor === 2
        ? !request.stream.endAfterHeaders
        : headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0
    if (!hasBody) collector.finish(NO_BODY)
    else if (request.readableDidRead || request.readableEnded)
      collector.finish(
        afterParser(this.framework.parsed(this.native), headers['content-encoding'] !== undefined),
      )
    else observe(request, this.response, collector)
  }

  parsedBody(): unknown {
    return this.framework.parsed(this.native).body
  }

  onResponse(listener: (status: number) => void): void {
    ;(this.response as ServerResponse).once('close', () => listener(this.response.statusCode))
  }
}

/** Returns whether the application is to go on. */
export function applyOutcome(
  response: NodeResponse,
  { result, headers, answer }: Outcome,
): boolean {
  if (headers === undefined && result?.status === 'clean') return true
  if (response.headersSent) return answer === undefined && !response.writableEnded
  for (const [name, value] of Object.entries(headers ?? {})) response.setHeader(name, value)
  if (answer === undefined) return true
  response.statusCode = answer.status
  response.setHeader('content-type', answer.type)
  response.end(answer.body)
  return false
}
