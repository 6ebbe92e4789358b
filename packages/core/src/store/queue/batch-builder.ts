// Collects the rows of the next batch, on the request path.

import type { Runs } from '../../chain/entry.js'
import { extendRuns } from '../../chain/runs.js'
import {
  type Batch,
  CAPTURE,
  ROW_HASH_OFFSET,
  ROW_HEADER_BYTES,
  writeRowHeader,
} from '../thread/batch.js'

const BUFFER_BYTES = 1 << 20
/** Less than this is copied out, so that a trickle does not tie up whole buffers. */
const COPY_BELOW_BYTES = BUFFER_BYTES / 2
const MAX_SPARE_BUFFERS = 32
const NOTHING = new Uint8Array(0)

export type Content = Pick<Batch, 'rows' | 'length' | 'categories' | 'evicted' | 'expired'>

export class BatchBuilder {
  length = 0
  /** Captures and sightings among the rows. */
  scents = 0
  private buffer = Buffer.from(new ArrayBuffer(BUFFER_BYTES))
  private view = new DataView(this.buffer.buffer)
  private categories = new Map<string, number>()
  private evicted: Runs = []
  private expired: Runs = []
  private readonly spare: ArrayBuffer[] = []

  get isEmpty(): boolean {
    return this.length === 0 && this.evicted.length === 0 && this.expired.length === 0
  }

  static rowBytes(id: string, record: Uint8Array, evidenceBytes: number): number {
    return ROW_HEADER_BYTES + id.length * 3 + record.length + evidenceBytes
  }

  fits(rowBytes: number): boolean {
    return this.length === 0 || this.length + rowBytes <= this.buffer.length
  }

  add(
    kind: number,
    rank: number,
    serial: number,
    id: string,
    record: Uint8Array,
    category = '',
    hashHex = '',
    evidence: Uint8Array = NOTHING,
  ): void {
    const rowBytes = BatchBuilder.rowBytes(id, record, evidence.length)
    if (rowBytes > this.buffer.length) this.use(new ArrayBuffer(rowBytes))
    const { buffer, length: start } = this
    let categoryNumber = 0
    if (kind === CAPTURE) {
      categoryNumber = this.categories.get(category) ?? this.categories.size
      if (categoryNumber === this.categories.size) this.categories.set(category, categoryNumber)
      buffer.write(hashHex, start + ROW_HASH_OFFSET, 'hex')
    }
    const idBytes = buffer.write(id, start + ROW_HEADER_BYTES)
    const recordStart = start + ROW_HEADER_BYTES + idBytes
    buffer.set(record, recordStart)
    buffer.set(evidence, recordStart + record.length)
    writeRowHeader(
      this.view,
      start,
      kind,
      rank,
      categoryNumber,
      serial,
      idBytes,
      record.length,
      evidence.length,
    )
    this.length = recordStart + record.length + evidence.length
  }

  left(serial: number, how: 'evicted' | 'expired'): void {
    extendRuns(how === 'evicted' ? this.evicted : this.expired, serial, 1)
  }

  take(): Content {
    const small = this.length < COPY_BELOW_BYTES
    const rows = small ? this.buffer.buffer.slice(0, this.length) : this.buffer.buffer
    const content = {
      rows,
      length: this.length,
      categories: [...this.categories.keys()],
      evicted: this.evicted,
      expired: this.expired,
    }
    if (!small) this.use(this.spare.pop() ?? new ArrayBuffer(BUFFER_BYTES))
    this.length = this.scents = 0
    this.categories = new Map()
    this.evicted = []
    this.expired = []
    return content
  }

  recycle(buffer: ArrayBuffer): void {
    if (buffer.byteLength === BUFFER_BYTES && this.spare.length < MAX_SPARE_BUFFERS)
      this.spare.push(buffer)
  }

  /** Overwrites the copies of evidence that earlier batches left behind. */
  wipe(): void {
    this.buffer.fill(0, this.length)
    for (const buffer of this.spare.splice(0)) new Uint8Array(buffer).fill(0)
  }

  private use(memory: ArrayBuffer): void {
    this.buffer = Buffer.from(memory)
    this.view = new DataView(memory)
  }
}
