// The pipe between a pool and its hounds: a 32-bit length, then that many bytes of MessagePack.

import { IntegrityError } from '../errors.js'

const MAX_ANSWER_BYTES = 131_072

export function frameOf(message: Uint8Array): Buffer {
  const frame = Buffer.allocUnsafe(4 + message.length)
  frame.writeUInt32BE(message.length)
  frame.set(message, 4)
  return frame
}

export class FrameReader {
  private rest: Buffer = Buffer.alloc(0)

  /** Throws as soon as a length is over the cap, before its bytes are collected. */
  push(chunk: Buffer, onMessage: (message: Buffer) => void): void {
    this.rest = this.rest.length === 0 ? chunk : Buffer.concat([this.rest, chunk])
    while (this.rest.length >= 4) {
      const end = 4 + this.rest.readUInt32BE()
      if (end > 4 + MAX_ANSWER_BYTES) throw new IntegrityError('the frame is too long')
      if (end > this.rest.length) return
      const message = this.rest.subarray(4, end)
      this.rest = this.rest.subarray(end)
      onMessage(message)
    }
  }
}
