// Bounded memory for evidence. The lowest severity, then the oldest, leaves first, in constant time.

import type { EvidenceFormat } from '../evidence/context.js'
import { Arena, type Chunk } from './arena.js'

export interface QuarantinedEvidence {
  readonly signature: string
  readonly traceId: string
  readonly serial: number
  readonly rank: number
  readonly size: number
  readonly time: number
  readonly format: EvidenceFormat
  /** Undefined once it has left. */
  chunk: Chunk | undefined
  readonly offset: number
  older: QuarantinedEvidence | undefined
  newer: QuarantinedEvidence | undefined
}

export type NewEvidence = Pick<
  QuarantinedEvidence,
  'signature' | 'traceId' | 'serial' | 'rank' | 'time' | 'format'
>

export interface QuarantineLimits {
  maxCount: number
  maxBytes: number
}

interface Lane {
  oldest: QuarantinedEvidence | undefined
  newest: QuarantinedEvidence | undefined
  count: number
  bytes: number
}

export function bytesOf(held: QuarantinedEvidence): Buffer | undefined {
  return held.chunk?.bytes.subarray(held.offset, held.offset + held.size)
}

export class Quarantine {
  readonly limits: QuarantineLimits
  bytes = 0
  private readonly bySignature = new Map<string, QuarantinedEvidence>()
  private readonly lanes: Lane[] = [0, 1, 2, 3].map(() => ({
    oldest: undefined,
    newest: undefined,
    count: 0,
    bytes: 0,
  }))
  private readonly arena = new Arena()
  private readonly onLeft: (held: QuarantinedEvidence, how: 'evicted' | 'expired') => void

  constructor(
    limits: QuarantineLimits,
    onLeft: (held: QuarantinedEvidence, how: 'evicted' | 'expired') => void,
  ) {
    this.limits = limits
    this.onLeft = onLeft
  }

  get count(): number {
    return this.bySignature.size
  }

  find(signature: string): QuarantinedEvidence | undefined {
    return this.bySignature.get(signature)
  }

  /** Whether there is room, or room can be made without touching evidence of a higher rank. */
  admits(rank: number, size: number): boolean {
    let count = 1
    let bytes = size
    for (let higher = rank + 1; higher < this.lanes.length; higher++) {
      count += (this.lanes[higher] as Lane).count
      bytes += (this.lanes[higher] as Lane).bytes
    }
    return count <= this.limits.maxCount && bytes <= this.limits.maxBytes
  }

  /** Evicts until the newcomer fits, and keeps a copy of its bytes. */
  add(
    { signature, traceId, serial, rank, time, format }: NewEvidence,
    bytes: Uint8Array,
  ): QuarantinedEvidence {
    const size = bytes.length
    for (const lane of this.lanes) {
      while (
        lane.oldest &&
        (this.count >= this.limits.maxCount || this.bytes + size > this.limits.maxBytes)
      )
        this.onLeft(this.remove(lane.oldest), 'evicted')
    }
    const lane = this.lanes[rank] as Lane
    const chunk = this.arena.store(rank, bytes)
    const held: QuarantinedEvidence = {
      signature,
      traceId,
      serial,
      rank,
      size,
      time,
      format,
      chunk,
      offset: chunk.used - size,
      older: lane.newest,
      newer: undefined,
    }
    if (lane.newest) lane.newest.newer = held
    else lane.oldest = held
    lane.newest = held
    lane.count++
    lane.bytes += size
    this.bytes += size
    this.bySignature.set(signature, held)
    return held
  }

  /** Expires up to `most` items captured at or before `time`. Returns whether more are due. */
  expire(time: number, most: number): boolean {
    let left = most
    for (const lane of this.lanes) {
      for (; lane.oldest && lane.oldest.time <= time; left--) {
        if (left === 0) return true
        this.onLeft(this.remove(lane.oldest), 'expired')
      }
    }
    return false
  }

  /** The vault has let these go, so a repeat must be captured again and not counted as a sighting. */
  forgetBelow(rank: number, serialEnd: number): void {
    const lane = this.lanes[rank] as Lane
    while (lane.oldest && lane.oldest.serial < serialEnd) this.wipe(lane.oldest)
  }

  forget(isErased: (serial: number) => boolean): void {
    for (const held of this.bySignature.values()) if (isErased(held.serial)) this.wipe(held)
  }

  private wipe(held: QuarantinedEvidence): void {
    bytesOf(held)?.fill(0)
    this.remove(held)
  }

  private remove(held: QuarantinedEvidence): QuarantinedEvidence {
    const lane = this.lanes[held.rank] as Lane
    if (held.older) held.older.newer = held.newer
    else lane.oldest = held.newer
    if (held.newer) held.newer.older = held.older
    else lane.newest = held.older
    lane.count--
    lane.bytes -= held.size
    this.bytes -= held.size
    this.bySignature.delete(held.signature)
    this.arena.release(held.chunk as Chunk)
    held.chunk = held.older = held.newer = undefined
    return held
  }
}
