// Collects the rows of the next batch. This runs on the request path, so adding a row only copies
// bytes into a buffer that is reused. ../thread/batch.ts describes the layout.

import type { Runs } from '../../chain/entry.js'
import { extendRuns } from '../../chain/runs.js'
import {
  ANALYSIS,
  type Batch,
  CAPTURE,
  CATEGORY_OFFSET,
  EVIDENCE_LENGTH_OFFSET,
  HASH_OFFSET,
  ID_LENGTH_OFFSET,
  KIND_OFFSET,
  RANK_OFFSET,
  RECORD_LENGTH_OFFSET,
  REPEAT,
  REPEATED_OFFSET,
  ROW_HEADER_BYTES,
  type RowKind,
  SERIAL_OFFSET,
} from '../thread/batch.js'

const BUFFER_BYTES = 1024 * 1024
/** A smaller batch is copied out of its buffer, so that a trickle does not tie up whole buffers. */
const COPY_BELOW_BYTES = BUFFER_BYTES / 2
const MAX_SPARE_BUFFERS = 32
/** The most bytes that UTF-8 needs for one UTF-16 unit of a string. */
const MAX_UTF8_BYTES_PER_UNIT = 3
const NO_EVIDENCE = new Uint8Array(0)

/** What a row needs to know of a trace. */
export interface TraceFields {
  readonly id: string
  /** The rank of the trace's severity. */
  readonly rank: number
  readonly category: string
  readonly evidence: Uint8Array
  /** The SHA-256 of the evidence. */
  readonly hashHex: string
}

/** The part of a batch that the builder collects. */
export type BatchContent = Pick<Batch, 'rows' | 'length' | 'categories' | 'evicted' | 'expired'>

/** The most bytes that a row can take. Its exact size is known only once the id is encoded. */
export function maxRowBytes(id: string, record: Uint8Array, evidenceBytes: number): number {
  return ROW_HEADER_BYTES + id.length * MAX_UTF8_BYTES_PER_UNIT + record.length + evidenceBytes
}

/** Before each row, the caller checks `fits`, and takes the batch if the row does not fit. */
export class BatchBuilder {
  /** The bytes of the rows so far, which is also where the next row starts. */
  length = 0
  /** The number of traces among the rows. */
  scents = 0
  private buffer = Buffer.from(new ArrayBuffer(BUFFER_BYTES))
  private view = new DataView(this.buffer.buffer)
  /** The number that stands for each category in this batch's rows. */
  private categories = new Map<string, number>()
  private evicted: Runs = []
  private expired: Runs = []
  private readonly spareBuffers: ArrayBuffer[] = []

  get isEmpty(): boolean {
    return this.length === 0 && this.evicted.length === 0 && this.expired.length === 0
  }

  /** Whether a row can join this batch. A first row always can, because the buffer grows for it. */
  fits(rowBytes: number): boolean {
    return this.length === 0 || this.length + rowBytes <= this.buffer.length
  }

  addCapture(trace: TraceFields, serial: number, context: Uint8Array): void {
    this.addTrace(CAPTURE, trace, serial, context)
  }

  /** `repeated` is the serial of a capture that has the trace's evidence and its severity. */
  addRepeat(trace: TraceFields, serial: number, repeated: number, context: Uint8Array): void {
    const start = this.length
    this.addTrace(REPEAT, trace, serial, context)
    this.view.setFloat64(start + REPEATED_OFFSET, repeated)
  }

  /** `rank` and `serial` are those of the capture that was analysed. */
  addAnalysis(rank: number, serial: number, record: Uint8Array): void {
    this.growFor(maxRowBytes('', record, 0))
    this.startRow(ANALYSIS, rank, serial)
    this.finishRow('', record, NO_EVIDENCE)
  }

  /** Notes that a capture has left the quarantine. */
  addDeparture(serial: number, how: 'evicted' | 'expired'): void {
    extendRuns(how === 'evicted' ? this.evicted : this.expired, serial, 1)
  }

  /** Hands over all that was added, and starts the next batch. */
  take(): BatchContent {
    const content: BatchContent = {
      rows: this.takeRows(),
      length: this.length,
      categories: [...this.categories.keys()],
      evicted: this.evicted,
      expired: this.expired,
    }

    this.length = 0
    this.scents = 0
    this.categories = new Map()
    this.evicted = []
    this.expired = []
    return content
  }

  /** Takes back the buffer of a batch that is durable, to use it again. */
  recycle(buffer: ArrayBuffer): void {
    const isStandardSize = buffer.byteLength === BUFFER_BYTES
    if (isStandardSize && this.spareBuffers.length < MAX_SPARE_BUFFERS) {
      this.spareBuffers.push(buffer)
    }
  }

  /** Overwrites the copies of evidence that earlier batches left behind in reused buffers. */
  wipe(): void {
    this.buffer.fill(0, this.length)
    for (const buffer of this.spareBuffers) new Uint8Array(buffer).fill(0)
    this.spareBuffers.length = 0
  }

  private addTrace(kind: RowKind, trace: TraceFields, serial: number, context: Uint8Array): void {
    this.growFor(maxRowBytes(trace.id, context, trace.evidence.length))
    this.startRow(kind, trace.rank, serial)
    this.view.setUint16(this.length + CATEGORY_OFFSET, this.categoryNumber(trace.category))
    this.buffer.write(trace.hashHex, this.length + HASH_OFFSET, 'hex')
    this.finishRow(trace.id, context, trace.evidence)
    this.scents++
  }

  /** A row that is larger than the buffer fits only an empty batch, so there is nothing to copy. */
  private growFor(rowBytes: number): void {
    if (rowBytes > this.buffer.length) this.useBuffer(new ArrayBuffer(rowBytes))
  }

  private startRow(kind: RowKind, rank: number, serial: number): void {
    const { view, length: start } = this
    view.setUint8(start + KIND_OFFSET, kind)
    view.setUint8(start + RANK_OFFSET, rank)
    view.setUint16(start + CATEGORY_OFFSET, 0)
    view.setFloat64(start + SERIAL_OFFSET, serial)
  }

  /** Writes the three parts that follow the header, and their lengths, and moves past the row. */
  private finishRow(id: string, record: Uint8Array, evidence: Uint8Array): void {
    const { buffer, view, length: start } = this
    const idStart = start + ROW_HEADER_BYTES
    const idBytes = buffer.write(id, idStart)
    const recordStart = idStart + idBytes
    const evidenceStart = recordStart + record.length
    buffer.set(record, recordStart)
    buffer.set(evidence, evidenceStart)

    view.setUint32(start + ID_LENGTH_OFFSET, idBytes)
    view.setUint32(start + RECORD_LENGTH_OFFSET, record.length)
    view.setUint32(start + EVIDENCE_LENGTH_OFFSET, evidence.length)
    this.length = evidenceStart + evidence.length
  }

  private categoryNumber(category: string): number {
    const known = this.categories.get(category)
    if (known !== undefined) return known

    const number = this.categories.size
    this.categories.set(category, number)
    return number
  }

  private takeRows(): ArrayBuffer {
    const memory = this.buffer.buffer
    if (this.length < COPY_BELOW_BYTES) return memory.slice(0, this.length)

    this.useBuffer(this.spareBuffers.pop() ?? new ArrayBuffer(BUFFER_BYTES))
    return memory
  }

  private useBuffer(memory: ArrayBuffer): void {
    this.buffer = Buffer.from(memory)
    this.view = new DataView(memory)
  }
}
