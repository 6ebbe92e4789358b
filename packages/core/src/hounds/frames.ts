// The framing of the pipe between the pool and a hound. A frame is a 32-bit big-endian length, and
// then a message of that many bytes in MessagePack.

import { IntegrityError } from '../errors.js'

/** The file descriptor of the pipe in a hound: the first after stdin, stdout and stderr. */
export const PIPE_DESCRIPTOR = 3
/** The size of the length that starts a frame. */
export const LENGTH_BYTES = 4
/** A hound reads hostile bytes, so the application buffers no more than this for one answer. */
const MAX_ANSWER_BYTES = 131_072

/** Returns a copy of the message, with its length in front. */
export function frameOf(message: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(LENGTH_BYTES + message.length)
  frame.writeUInt32BE(message.length)
  frame.set(message, LENGTH_BYTES)
  return frame
}

/** Splits what a hound sends into messages, wherever the pipe has cut it into chunks. */
export class FrameReader {
  private unread: Buffer = Buffer.alloc(0)

  /**
   * Calls `onMessage` for each message that this chunk completes. Throws as soon as a length is
   * over the cap, before that message's bytes are collected.
   */
  push(chunk: Buffer, onMessage: (message: Buffer) => void): void {
    this.unread = this.unread.length === 0 ? chunk : Buffer.concat([this.unread, chunk])

    while (this.unread.length >= LENGTH_BYTES) {
      const messageBytes = this.unread.readUInt32BE()
      if (messageBytes > MAX_ANSWER_BYTES) throw new IntegrityError('the frame is too long')

      const end = LENGTH_BYTES + messageBytes
      if (end > this.unread.length) return

      const message = this.unread.subarray(LENGTH_BYTES, end)
      this.unread = this.unread.subarray(end)
      onMessage(message)
    }
  }
}
