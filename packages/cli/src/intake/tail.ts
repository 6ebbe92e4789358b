// One open log file, read as it grows.

import { closeSync, fstatSync, openSync, readSync } from 'node:fs'
import { isGzip, LogReader, type ReaderOptions, utf16Of } from '@tracehound/adapters/logs'
import { digestHex } from '@tracehound/core/adapter'
import { badInput } from '../flags.js'
import type { Importer } from './importer.js'

const CHUNK_BYTES = 1 << 16
const CHUNKS_PER_TURN = 256
const ANCHOR_BYTES = 4096
const IDLE_MS = 2000

/** A place in a log. The anchor is the hash of the bytes before it, which tells the file under any name. */
export interface Position {
  offset: number
  anchor: string
}

export class Tail {
  readonly inode: number
  /** Every record before this has been given to the importer. */
  done: Position
  private readonly path: string
  private readonly file: number
  private readonly reader: LogReader
  private read: Position
  private grewAt: number | undefined

  /** Starts at `position` if this is the file that it was taken in, and otherwise at the beginning. */
  constructor(path: string, options: ReaderOptions, position?: Position) {
    this.path = path
    this.file = openSync(path, 'r')
    this.inode = fstatSync(this.file).ino
    this.done = this.read = this.positionAt(position && this.has(position) ? position.offset : 0)
    this.reader = new LogReader(path, options, this.read.offset)
  }

  has({ offset, anchor }: Position): boolean {
    return this.positionAt(offset).anchor === anchor
  }

  /** `truncated` means that what was read is no longer there, even if the file has grown past it again. */
  async turn(importer: Importer): Promise<'idle' | 'more' | 'truncated'> {
    for (let chunks = 0; chunks < CHUNKS_PER_TURN; chunks++) {
      const chunk = this.bytesAt(this.read.offset, CHUNK_BYTES)
      const read = this.positionAt(this.read.offset + chunk.length)
      if (!this.has(this.read)) return 'truncated'
      if (this.read.offset === 0 && (isGzip(chunk) || utf16Of(chunk)))
        throw badInput(`${this.path} is compressed or UTF-16, and cannot be followed`)
      const isIdle =
        chunk.length === 0 && this.grewAt !== undefined && Date.now() - this.grewAt > IDLE_MS
      if (chunk.length === 0 && !isIdle) return 'idle'
      this.grewAt = isIdle ? undefined : Date.now()
      this.read = read
      const records = this.reader.push(chunk, isIdle ? 'idle' : 'more')
      const done = this.positionAt(this.reader.offset)
      if (this.has(read)) this.done = done
      await importer.take(this.path, records)
    }
    return 'more'
  }

  /** Reports a last record that was never finished. */
  async end(importer: Importer): Promise<void> {
    await importer.take(this.path, this.reader.push(Buffer.alloc(0), 'end'))
    this.close()
  }

  close(): void {
    closeSync(this.file)
  }

  private bytesAt(offset: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length)
    return bytes.subarray(0, readSync(this.file, bytes, 0, length, offset))
  }

  private positionAt(offset: number): Position {
    const length = Math.min(offset, ANCHOR_BYTES)
    return { offset, anchor: digestHex(this.bytesAt(offset - length, length)) }
  }
}
