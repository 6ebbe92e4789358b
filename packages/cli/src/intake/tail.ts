// Reads one open log file as it grows, and notices when it is truncated.

import { closeSync, fstatSync, openSync, readSync } from 'node:fs'
import { isGzip, LogReader, utf16Of } from '@tracehound/adapters/logs'
import { digestHex } from '@tracehound/core/adapter'
import { badInput } from '../exit.js'
import type { Importer } from './importer.js'
import { CHUNK_BYTES } from './read-file.js'

/** One poll reads at most 16 MiB, so that a busy file does not starve the others. */
const MAX_CHUNKS_PER_POLL = 256
const FINGERPRINT_BYTES = 4096
/** After this long without growth, the reader is told that no more is coming for now. */
const IDLE_MS = 2000

/** A place in a log. */
export interface Position {
  offset: number
  /** The hash of the bytes just before the offset, which identifies the file under any name. */
  fingerprint: string
}

/**
 * How a poll ended: at the end of the file, with more left to read, or with what was read no
 * longer there. A file counts as truncated even if it has grown past that point again.
 */
export type TailState = 'idle' | 'more' | 'truncated'

/** An open file, which stays the same file when it is renamed. */
export class Tail {
  readonly inode: number
  /** Every record before this has been given to the importer. */
  imported: Position
  private readonly path: string
  private readonly importer: Importer
  private readonly descriptor: number
  private readonly reader: LogReader
  /** Every byte before this has been given to the reader, which may hold part of a record. */
  private read: Position
  /** When the file last grew. Undefined once the reader has been told that it is idle. */
  private grewAt: number | undefined

  /** Starts at `start` if this is the file that it was taken in, and otherwise at the beginning. */
  constructor(path: string, importer: Importer, start?: Position) {
    this.path = path
    this.importer = importer
    this.descriptor = openSync(path, 'r')
    this.inode = fstatSync(this.descriptor).ino

    const canResume = start !== undefined && this.has(start)
    this.read = this.positionAt(canResume ? start.offset : 0)
    this.imported = this.read
    this.reader = new LogReader(path, importer.readerOptions, this.read.offset)
  }

  /** Imports what was added to the file since the last poll. */
  async poll(): Promise<TailState> {
    for (let chunks = 0; chunks < MAX_CHUNKS_PER_POLL; chunks++) {
      const chunk = this.bytesAt(this.read.offset, CHUNK_BYTES)
      const afterChunk = this.positionAt(this.read.offset + chunk.length)
      // The check follows the reads, so that a truncation during them is noticed too.
      if (!this.has(this.read)) return 'truncated'
      if (this.read.offset === 0) this.requirePlainText(chunk)

      const hasGrown = chunk.length > 0
      if (!hasGrown && !this.hasJustGoneIdle()) return 'idle'
      this.grewAt = hasGrown ? Date.now() : undefined
      this.read = afterChunk

      const records = this.reader.push(chunk, hasGrown ? 'more' : 'idle')
      const afterRecords = this.positionAt(this.reader.offset)
      // If the file was truncated meanwhile, that fingerprint is of other bytes than were read.
      if (this.has(afterChunk)) this.imported = afterRecords
      await this.importer.take(this.path, records)
    }
    return 'more'
  }

  /** Closes the file, after reporting a last record that was never finished. */
  async end(): Promise<void> {
    await this.importer.take(this.path, this.reader.push(Buffer.alloc(0), 'end'))
    this.close()
  }

  close(): void {
    closeSync(this.descriptor)
  }

  private requirePlainText(firstChunk: Buffer): void {
    if (isGzip(firstChunk) || utf16Of(firstChunk)) {
      throw badInput(`${this.path} is compressed or UTF-16, and cannot be followed`)
    }
  }

  private hasJustGoneIdle(): boolean {
    return this.grewAt !== undefined && Date.now() - this.grewAt > IDLE_MS
  }

  /** Whether the file still has the bytes that were before this position. */
  private has({ offset, fingerprint }: Position): boolean {
    return this.positionAt(offset).fingerprint === fingerprint
  }

  private positionAt(offset: number): Position {
    const length = Math.min(offset, FINGERPRINT_BYTES)
    return { offset, fingerprint: digestHex(this.bytesAt(offset - length, length)) }
  }

  private bytesAt(offset: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length)
    const bytesRead = readSync(this.descriptor, bytes, 0, length, offset)
    return bytes.subarray(0, bytesRead)
  }
}
