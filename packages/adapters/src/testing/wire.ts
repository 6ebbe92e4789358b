// A client that sends exact bytes to a server on loopback.

import { connect } from 'node:net'

export interface WireResponse {
  status: number
  headers: Record<string, string>
  body: string
}

export interface WireRequest {
  method?: string
  path?: string
  /** Whole lines. */
  headers?: readonly string[]
  body?: Buffer | string
}

/** A body gets a Content-Length, unless the headers say how it is framed. */
export function wire({
  path = '/',
  body = '',
  method = body.length > 0 ? 'POST' : 'GET',
  headers = [],
}: WireRequest): Buffer {
  const framed =
    body.length === 0 || headers.some((line) => /^(content-length|transfer-encoding):/i.test(line))
  const lines = [
    `${method} ${path} HTTP/1.1`,
    'Host: conformance.test',
    ...headers,
    ...(framed ? [] : [`Content-Length: ${Buffer.byteLength(body)}`]),
  ]
  return Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'), Buffer.from(body)])
}

function parse(text: string): WireResponse | undefined {
  const blank = text.indexOf('\r\n\r\n')
  if (blank < 0) return undefined
  const [line = '', ...fields] = text.slice(0, blank).split('\r\n')
  const headers = Object.fromEntries(
    fields.map((field) => [
      field.slice(0, field.indexOf(':')).toLowerCase(),
      field.slice(field.indexOf(':') + 1).trim(),
    ]),
  )
  const rest = text.slice(blank + 4)
  const isChunked = headers['transfer-encoding'] === 'chunked'
  if (
    isChunked ? !rest.endsWith('0\r\n\r\n') : rest.length < Number(headers['content-length'] ?? 0)
  )
    return undefined
  return {
    status: Number(line.split(' ')[1]),
    headers,
    body: isChunked ? rest.replace(/(^|\r\n)[0-9a-f]+\r\n/g, '').slice(0, -2) : rest,
  }
}

/** With `abortAfterMs`, the connection is dropped then, and the status is 0. */
export function exchange(
  port: number,
  bytes: Buffer,
  abortAfterMs?: number,
): Promise<WireResponse> {
  return new Promise((resolve, reject) => {
    const socket = connect(port, '127.0.0.1', () => socket.write(bytes))
    const finish = (response: WireResponse): void => {
      socket.destroy()
      resolve(response)
    }
    let text = ''
    socket.setTimeout(abortAfterMs ?? 10_000, () =>
      abortAfterMs === undefined
        ? socket.destroy(new Error('the server did not answer'))
        : finish({ status: 0, headers: {}, body: '' }),
    )
    socket.on('data', (chunk) => {
      text += chunk.toString('latin1')
      const response = parse(text)
      if (response) finish(response)
    })
    socket
      .on('error', reject)
      .on('close', () => reject(new Error('the server closed the connection without an answer')))
  })
}
