// Collects the body of a Node request without consuming it.
//
// The chunks are watched as they enter the stream's own buffer. Nothing is read from the stream or
// put in its place, so body parsers and multipart plugins later find the request untouched.

import type { EventEmitter } from 'node:events'
import type { Readable } from 'node:stream'
import { type BodyCollector, CLIENT_ABORTED } from './body-collector.js'

/** A request stream, with the parts of Node's implementation that its public types leave out. */
type RequestStream = Readable & {
  aborted: boolean
  readableBuffer: Iterable<Buffer | string | null>
  _readableState: { ended: boolean }
}

/** Feeds the collector with what has arrived so far, and then with each chunk as it comes. */
export function observeBody(
  request: Readable,
  response: EventEmitter,
  collector: BodyCollector,
): void {
  const stream = request as RequestStream
  collectBuffered(stream, collector)
  if (collector.isDone) return

  collectPushed(stream, collector)
  collector.startWaiting()

  // Node discards an unread body after the response only if nobody has asked for the body. This
  // function is about to ask, so it has to do the discarding, or the connection would stall.
  response.once('finish', () => {
    const hasNoReader = stream.readableFlowing === null
    if (hasNoReader) stream.resume()
  })
  askForMore(stream)
}

function collectBuffered(stream: RequestStream, collector: BodyCollector): void {
  for (const chunk of stream.readableBuffer) {
    if (chunk) collector.add(bytesOf(chunk))
  }

  if (stream._readableState.ended && !stream.aborted) collector.end()
  else if (stream.destroyed || stream.aborted) collector.cut(CLIENT_ABORTED)
}

/** Wraps the stream's `push`, through which Node delivers each chunk and then null for the end. */
function collectPushed(stream: RequestStream, collector: BodyCollector): void {
  const originalPush = stream.push
  const onAborted = (): void => collector.cut(CLIENT_ABORTED)

  stream.push = (chunk: Buffer | string | null, encoding) => {
    const hasRoom = originalPush.call(stream, chunk, encoding)
    if (chunk !== null) collector.add(bytesOf(chunk, encoding))
    else if (stream.aborted) onAborted()
    else collector.end()

    // Nobody empties the buffer yet, so reporting it full would pause the socket mid-body.
    return collector.isDone ? hasRoom : true
  }
  stream.on('close', onAborted)

  collector.detach = () => {
    stream.push = originalPush
    stream.off('close', onAborted)
  }
}

/** Starts the flow from the socket without taking anything out of the buffer. */
function askForMore(stream: RequestStream): void {
  // `read(0)` does nothing once the buffer is full, so then the source is asked directly.
  if (stream.readableLength < stream.readableHighWaterMark) stream.read(0)
  else stream._read(stream.readableHighWaterMark)
}

function bytesOf(chunk: Buffer | string, encoding?: BufferEncoding): Buffer {
  return typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk
}
