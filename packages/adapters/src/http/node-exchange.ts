// An exchange over node:http or node:http2, on which Express, Fastify, Koa and Nest are all built.

import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import type { TLSSocket } from 'node:tls'
import type { ScentSource } from '@tracehound/core'
import type { BodyCollector } from './body-collector.js'
import { UNKNOWN_ADDRESS } from './client-address.js'
import { declaresBody, type Exchange } from './exchange.js'
import { NO_BODY, type RequestHead } from './message.js'
import { observeBody } from './observe-body.js'
import { type ParserResults, recoverBody } from './parsed-body.js'
import type { ResponsePlan } from './response-plan.js'
import type { Headers } from './signal.js'

/** A request from node:http or node:https, or from the compatibility API of node:http2. */
export type NodeRequest = IncomingMessage | Http2ServerRequest

/** A response from node:http or node:https, or from the compatibility API of node:http2. */
export type NodeResponse = ServerResponse | Http2ServerResponse

/** Where a framework keeps the things that an exchange needs. */
export interface Framework<Native, Reply> {
  nodeRequest(native: Native): NodeRequest
  nodeResponse(native: Native, reply: Reply): NodeResponse
  /** The URL as it was received, before a router or a rewrite changed `request.url`. */
  originalUrl(native: Native): string | undefined
  /** The client according to the framework's own proxy setting. Undefined if that is off. */
  forwardedClient(native: Native): string | undefined
  parserResults(native: Native): ParserResults
}

/** The exchange of the Express, Fastify, Koa, Nest and node adapters. */
export class NodeExchange<Native, Reply> implements Exchange<Native, Reply> {
  readonly native: Native
  readonly reply: Reply
  readonly method: string
  readonly url: string
  readonly headers: Headers
  readonly peer: string
  private readonly framework: Framework<Native, Reply>
  private readonly request: NodeRequest

  constructor(framework: Framework<Native, Reply>, native: Native, reply: Reply) {
    const request = framework.nodeRequest(native)
    this.framework = framework
    this.request = request
    this.native = native
    this.reply = reply
    this.method = request.method ?? 'GET'
    this.url = framework.originalUrl(native) ?? request.url ?? '/'
    this.headers = request.headers
    this.peer = request.socket?.remoteAddress ?? UNKNOWN_ADDRESS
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
    const { request } = this
    if (!this.hasBody()) {
      collector.finish(NO_BODY)
    } else if (request.readableDidRead || request.readableEnded) {
      collector.finish(recoverBody(this.framework.parserResults(this.native), this.headers))
    } else {
      observeBody(request, this.response(), collector)
    }
  }

  parsedBody(): unknown {
    return this.framework.parserResults(this.native).body
  }

  onResponse(listener: (status: number) => void): void {
    const response = this.response() as ServerResponse
    response.once('close', () => listener(response.statusCode))
  }

  private response(): NodeResponse {
    return this.framework.nodeResponse(this.native, this.reply)
  }

  private hasBody(): boolean {
    const { request } = this
    // An HTTP/2 body needs no header to announce it: the stream just stays open after the head.
    if ('stream' in request && request.httpVersionMajor === 2) {
      return !request.stream.endAfterHeaders
    }
    return declaresBody(this.headers)
  }
}

/** The request line, and the headers in the order, case and number received. */
export function headOf(request: NodeRequest, url: string): RequestHead {
  const line = `${request.method} ${url} HTTP/${request.httpVersion}`
  // Test doubles and serverless shims often have no raw headers.
  const headers = request.rawHeaders?.length
    ? request.rawHeaders
    : Object.entries(request.headers).flatMap(([name, value]) => [name, String(value)])

  return { line, headers: request.httpVersionMajor === 2 ? asHttp1Headers(headers) : headers }
}

/** Evidence is written as HTTP/1.1, so `:authority` becomes `host` and other pseudo-headers go. */
function asHttp1Headers(rawHeaders: readonly string[]): string[] {
  const headers: string[] = []
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at] as string
    const value = rawHeaders[at + 1] as string
    if (name === ':authority') headers.push('host', value)
    else if (!name.startsWith(':')) headers.push(name, value)
  }
  return headers
}

/** The version and cipher of the request's connection. Undefined on a plain one. */
export function tlsOf(request: NodeRequest): ScentSource['tls'] {
  const socket = request.socket as TLSSocket | undefined
  if (!socket?.encrypted) return undefined
  return { version: socket.getProtocol() ?? '', cipherSuite: socket.getCipher()?.name ?? '' }
}

/** Sets the plan's headers and sends its answer. Returns whether the application is to go on. */
export function applyPlan(
  response: NodeResponse,
  { result, headers, answer }: ResponsePlan,
): boolean {
  if (headers === undefined && result?.status === 'clean') return true

  // `onIntercept` or earlier middleware has begun the response, so nothing can be added to it.
  if (response.headersSent) return answer === undefined && !response.writableEnded

  for (const [name, value] of Object.entries(headers ?? {})) response.setHeader(name, value)
  if (answer === undefined) return true

  response.statusCode = answer.status
  response.setHeader('content-type', answer.contentType)
  response.end(answer.body)
  return false
}
