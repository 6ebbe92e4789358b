// Evidence bytes in large reused chunks: one allocation for many captures, and little work for the collector.

const CHUNK_BYTES = 1 << 20
/** Larger evidence gets memory of its own, which keeps a chunk's unused end under an eighth. */
const MAX_SHARED_BYTES = CHUNK_BYTES / 8
const MAX_SPARE_CHUNKS = 4

export interface Chunk {
  bytes: Buffer
  used: number
  holders: number
}

/** Each lane is filled and freed in order, so its chunks empty one after another. */
export class Arena {
  private readonly filling: (Chunk | undefined)[] = []
  private readonly spare: Chunk[] = []

  /** Copies `bytes` to the end of the returned chunk's used part. */
  store(lane: number, bytes: Uint8Array): Chunk {
    let chunk = this.filling[lane]
    if (bytes.length > MAX_SHARED_BYTES)
      chunk = { bytes: Buffer.allocUnsafeSlow(bytes.length), used: 0, holders: 0 }
    else if (chunk === undefined || chunk.used + bytes.length > CHUNK_BYTES) {
      chunk = this.spare.pop() ?? {
        bytes: Buffer.allocUnsafeSlow(CHUNK_BYTES),
        used: 0,
        holders: 0,
      }
      this.filling[lane] = chunk
    }
    chunk.bytes.set(bytes, chunk.used)
    chunk.used += bytes.length
    chunk.holders++
    return chunk
  }

  release(chunk: Chunk): void {
    if (--chunk.holders > 0) return
    chunk.used = 0
    if (
      chunk.bytes.length === CHUNK_BYTES &&
      this.spare.length < MAX_SPARE_CHUNKS &&
      !this.filling.includes(chunk)
    )
      this.spare.push(chunk)
  }
}
