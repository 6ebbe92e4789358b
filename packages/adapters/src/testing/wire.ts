// An HTTP/1.1 client that sends exact bytes to a server on loopback.
//
// Node's own clients reorder, join and validate what they send, and the conformance cases need to
// compare the evidence with the request byte for byte.

import { connect } from 'node:net'

/** A response as it was read. Its strings are Latin-1, and header names are in lower case. */
export interface WireResponse {
  status: number
  headers: Record<string, string>
  body: string
}

/** A request to send. */
export interface WireRequest {
  /** Default: POST if there is a body, and GET otherwise. */
  method?: string
  /** Default: `/`. */
  path?: string
  /** Whole header lines, which are sent after Host. Default: none. */
  headers?: readonly string[]
  /** Default: none. */
  body?: Buffer | string
}

const ANSWER_TIMEOUT_MS = 10_000

/** The blank line between a message's head and its body. */
export const END_OF_HEAD = '\r\n\r\n'
const LAST_CHUNK = '0\r\n\r\n'
/** A header line that says where the body ends. */
const FRAMING_HEADER = /^(content-length|transfer-encoding):/i
/** The line that gives a chunk's size, with the line break that ends the chunk before it. */
const CHUNK_SIZE_LINE = /(^|\r\n)[0-9a-f]+\r\n/g

/** The bytes of a request. A body gets a Content-Length, unless a header says where it ends. */
export function encodeRequest(request: WireRequest): Buffer {
  const { path = '/', body = '', headers = [] } = request
  const hasBody = body.length > 0
  const method = request.method ?? (hasBody ? 'POST' : 'GET')

  const lines = [`${method} ${path} HTTP/1.1`, 'Host: conformance.test', ...headers]
  if (hasBody && !headers.some((line) => FRAMING_HEADER.test(line))) {
    lines.push(`Content-Length: ${Buffer.byteLength(body)}`)
  }

  const head = Buffer.from(lines.join('\r\n') + END_OF_HEAD, 'latin1')
  return Buffer.concat([head, Buffer.from(body)])
}

/**
 * Sends a request on a new connection, and reads one response. With `abortAfterMs`, the connection
 * is dropped once it has been idle for that long, and the status is then 0.
 */
export function sendRequest(
  port: number,
  request: WireRequest,
  abortAfterMs?: number,
): Promise<WireResponse> {
  return new Promise((resolve, reject) => {
    const bytes = encodeRequest(request)
    const socket = connect(port, '127.0.0.1', () => socket.write(bytes))
    const finish = (response: WireResponse): void => {
      socket.destroy()
      resolve(response)
    }

    socket.setTimeout(abortAfterMs ?? ANSWER_TIMEOUT_MS, () => {
      if (abortAfterMs === undefined) socket.destroy(new Error('the server did not answer'))
      else finish({ status: 0, headers: {}, body: '' })
    })

    let received = ''
    socket.on('data', (chunk) => {
      received += chunk.toString('latin1')
      const response = parseResponse(received)
      if (response) finish(response)
    })
    socket.on('error', reject)
    socket.on('close', () => {
      reject(new Error('the server closed the connection without an answer'))
    })
  })
}

/** Returns undefined until the whole response has been received. */
function parseResponse(received: string): WireResponse | undefined {
  const headEnd = received.indexOf(END_OF_HEAD)
  if (headEnd < 0) return undefined

  const [statusLine = '', ...headerLines] = received.slice(0, headEnd).split('\r\n')
  const headers = Object.fromEntries(headerLines.map(parseHeaderLine))
  const body = parseBody(received.slice(headEnd + END_OF_HEAD.length), headers)
  if (body === undefined) return undefined

  return { status: Number(statusLine.split(' ')[1]), headers, body }
}

function parseHeaderLine(line: string): [name: string, value: string] {
  const colon = line.indexOf(':')
  return [line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim()]
}

/** Returns undefined until the whole body has been received. */
function parseBody(text: string, headers: Record<string, string>): string | undefined {
  if (headers['transfer-encoding'] === 'chunked') {
    if (!text.endsWith(LAST_CHUNK)) return undefined
    // The sizes are not followed. That is enough for the one-line bodies that the cases get.
    return text.replace(CHUNK_SIZE_LINE, '').slice(0, -'\r\n'.length)
  }

  const declaredLength = Number(headers['content-length'] ?? 0)
  return text.length < declaredLength ? undefined : text
}
