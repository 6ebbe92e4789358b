// Keeps the bytes of evidence in large chunks that are used again. One allocation then serves many
// captures, and the garbage collector has little to do.

const CHUNK_BYTES = 1024 * 1024
/** Larger evidence gets memory of its own, so at most an eighth of a chunk is left unused. */
const MAX_SHARED_BYTES = CHUNK_BYTES / 8
/** How many empty chunks are kept for reuse. Any others are left to the garbage collector. */
const MAX_SPARE_CHUNKS = 4

/** A block of memory that is filled from its start, and is reused only once all of it is free. */
export interface Chunk {
  bytes: Buffer
  /** How many bytes are filled, including those of evidence that has been released. */
  usedBytes: number
  /** How many pieces of evidence in the chunk have not been released. */
  liveItems: number
}

function allocateChunk(sizeBytes: number): Chunk {
  return { bytes: Buffer.allocUnsafeSlow(sizeBytes), usedBytes: 0, liveItems: 0 }
}

/**
 * The memory behind the quarantine. Each severity fills chunks of its own. Evidence of one severity
 * leaves in the order in which it came, so those chunks become empty one after another.
 */
export class Arena {
  /** The chunk that is being filled, by the rank of the severity. */
  private readonly filling: (Chunk | undefined)[] = []
  private readonly spare: Chunk[] = []

  /** Copies `bytes` into a chunk, and returns the chunk. The copy ends at its `usedBytes`. */
  store(rank: number, bytes: Uint8Array): Chunk {
    const chunk = this.chunkWithRoom(rank, bytes.length)
    chunk.bytes.set(bytes, chunk.usedBytes)
    chunk.usedBytes += bytes.length
    chunk.liveItems++
    return chunk
  }

  /** Notes that one piece of evidence in the chunk is no longer needed. */
  release(chunk: Chunk): void {
    chunk.liveItems--
    if (chunk.liveItems > 0) return

    chunk.usedBytes = 0
    const isStandardSize = chunk.bytes.length === CHUNK_BYTES
    const isSpareWanted = this.spare.length < MAX_SPARE_CHUNKS
    if (isStandardSize && isSpareWanted && !this.filling.includes(chunk)) this.spare.push(chunk)
  }

  private chunkWithRoom(rank: number, sizeBytes: number): Chunk {
    if (sizeBytes > MAX_SHARED_BYTES) return allocateChunk(sizeBytes)

    const current = this.filling[rank]
    if (current !== undefined && current.usedBytes + sizeBytes <= CHUNK_BYTES) return current

    const next = this.spare.pop() ?? allocateChunk(CHUNK_BYTES)
    this.filling[rank] = next
    return next
  }
}
