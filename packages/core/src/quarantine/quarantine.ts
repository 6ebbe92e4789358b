// Bounded memory for evidence. When it is full, the lowest severity leaves first, and within a
// severity the oldest. Adding, finding and removing one item each take constant time.
//
// Beside a store, the quarantine is only a cache, and takes evidence of any severity however full
// it is. Without a store it is the only copy, so evidence never gives way to a lower severity.

import { SEVERITIES } from '../chain/severity.js'
import type { EvidenceFormat } from '../evidence/context.js'
import { Arena, type Chunk } from './arena.js'

/**
 * In a cache, a severity that has no more than this share gives way last. Otherwise months of high
 * evidence would leave a lower severity one place, and its captures no time to be analysed.
 */
const RESERVED_SHARE = 1 / 8

/** One piece of evidence in memory. It is also a node in the list of its severity. */
export interface QuarantinedEvidence {
  readonly signature: string
  readonly traceId: string
  /** The capture's number within this instance, by which the write queue refers to it. */
  readonly serial: number
  /** The rank of its severity, from 0 for `low`. */
  readonly rank: number
  /** In bytes. */
  readonly size: number
  /** When it was captured, on the instance's clock. */
  readonly time: number
  readonly format: EvidenceFormat
  /** Where its bytes are. Undefined once it has left the quarantine. */
  chunk: Chunk | undefined
  /** Where its bytes start in the chunk. */
  readonly offset: number
  /** By rank, the serials of the captures of these bytes under other severities, if any. */
  otherSerials: (number | undefined)[] | undefined
  older: QuarantinedEvidence | undefined
  newer: QuarantinedEvidence | undefined
}

/** What the agent says about evidence when it adds it. */
export type NewEvidence = Pick<
  QuarantinedEvidence,
  'signature' | 'traceId' | 'serial' | 'rank' | 'time' | 'format'
>

/** The most items, and the most bytes of evidence, that the quarantine may contain. */
export interface QuarantineLimits {
  maxCount: number
  maxBytes: number
  /** Whether a store has the evidence too. */
  isCache: boolean
}

/** Learns of evidence that has left to make room (`evicted`) or for its age (`expired`). */
export type LeaveListener = (evidence: QuarantinedEvidence, reason: 'evicted' | 'expired') => void

/** The evidence of one severity, as a doubly linked list in order of arrival. */
interface SeverityList {
  oldest: QuarantinedEvidence | undefined
  newest: QuarantinedEvidence | undefined
  count: number
  bytes: number
}

function emptyList(): SeverityList {
  return { oldest: undefined, newest: undefined, count: 0, bytes: 0 }
}

/**
 * The bytes of evidence, or undefined if it has left the quarantine. They are not a copy: once the
 * evidence leaves, other evidence may overwrite them.
 */
export function bytesOf(evidence: QuarantinedEvidence): Buffer | undefined {
  return evidence.chunk?.bytes.subarray(evidence.offset, evidence.offset + evidence.size)
}

/**
 * Presents quarantined bytes as the evidence of a later capture of them, for the hounds. The result
 * is not in the quarantine, and has its bytes for as long as `evidence` does.
 */
export function asEvidenceOf(
  capture: Pick<QuarantinedEvidence, 'traceId' | 'serial' | 'rank'>,
  evidence: QuarantinedEvidence,
): QuarantinedEvidence {
  const { traceId, serial, rank } = capture
  return {
    ...evidence,
    traceId,
    serial,
    rank,
    older: undefined,
    newer: undefined,
    get chunk() {
      return evidence.chunk
    },
  }
}

/** The evidence that is in memory, where the agent recognises repeats and hounds get their work. */
export class Quarantine {
  readonly limits: QuarantineLimits
  /** The size of all quarantined evidence. */
  bytes = 0
  private readonly bySignature = new Map<string, QuarantinedEvidence>()
  /** One list for each severity, lowest first. */
  private readonly lists: SeverityList[] = SEVERITIES.map(emptyList)
  private readonly arena = new Arena()
  private readonly onLeft: LeaveListener

  constructor(limits: QuarantineLimits, onLeft: LeaveListener) {
    this.limits = limits
    this.onLeft = onLeft
  }

  get count(): number {
    return this.bySignature.size
  }

  find(signature: string): QuarantinedEvidence | undefined {
    return this.bySignature.get(signature)
  }

  /** Whether there is room, or room can be made by evicting what may give way to this rank. */
  admits(rank: number, size: number): boolean {
    if (this.limits.isCache) return size <= this.limits.maxBytes

    let count = 1
    let bytes = size
    for (let higher = rank + 1; higher < this.lists.length; higher++) {
      const list = this.listOf(higher)
      count += list.count
      bytes += list.bytes
    }
    return count <= this.limits.maxCount && bytes <= this.limits.maxBytes
  }

  /**
   * Evicts until the new evidence fits, and keeps a copy of its bytes. It evicts higher ranks too
   * if it must, so ask `admits` first.
   */
  add(
    { signature, traceId, serial, rank, time, format }: NewEvidence,
    bytes: Uint8Array,
  ): QuarantinedEvidence {
    const size = bytes.length
    this.evictUntilRoomFor(size)

    const list = this.listOf(rank)
    const chunk = this.arena.store(rank, bytes)
    const evidence: QuarantinedEvidence = {
      signature,
      traceId,
      serial,
      rank,
      size,
      time,
      format,
      chunk,
      offset: chunk.usedBytes - size,
      otherSerials: undefined,
      older: list.newest,
      newer: undefined,
    }

    if (list.newest) list.newest.newer = evidence
    else list.oldest = evidence
    list.newest = evidence

    list.count++
    list.bytes += size
    this.bytes += size
    this.bySignature.set(signature, evidence)
    return evidence
  }

  /** Expires up to `maxItems` that were captured at or before `time`. Says whether more are due. */
  expire(time: number, maxItems: number): boolean {
    let expired = 0
    for (const list of this.lists) {
      while (list.oldest && list.oldest.time <= time) {
        if (expired === maxItems) return true

        const evidence = list.oldest
        this.remove(evidence)
        this.onLeft(evidence, 'expired')
        expired++
      }
    }
    return false
  }

  /**
   * Wipes the evidence of one rank whose serial is below `serialEnd`. Call it when the vault has
   * removed that evidence, which must not live on in memory.
   */
  forgetBelow(rank: number, serialEnd: number): void {
    const list = this.listOf(rank)
    while (list.oldest && list.oldest.serial < serialEnd) this.wipe(list.oldest)
  }

  /** Wipes the evidence of the captures whose serials `shouldForget` picks. */
  forget(shouldForget: (serial: number) => boolean): void {
    for (const evidence of this.bySignature.values()) {
      const serials = [evidence.serial, ...(evidence.otherSerials ?? [])]
      if (serials.some((serial) => serial !== undefined && shouldForget(serial))) {
        this.wipe(evidence)
      }
    }
  }

  private listOf(rank: number): SeverityList {
    return this.lists[rank] as SeverityList
  }

  private isTooFullFor(size: number): boolean {
    return this.count >= this.limits.maxCount || this.bytes + size > this.limits.maxBytes
  }

  private evictUntilRoomFor(size: number): void {
    while (this.count > 0 && this.isTooFullFor(size)) {
      const evidence = this.listToEvictFrom().oldest as QuarantinedEvidence
      this.remove(evidence)
      this.onLeft(evidence, 'evicted')
    }
  }

  private listToEvictFrom(): SeverityList {
    const { maxCount, maxBytes, isCache } = this.limits
    const share = isCache ? RESERVED_SHARE : 0
    for (const list of this.lists) {
      if (list.count > maxCount * share || list.bytes > maxBytes * share) return list
    }
    return this.lists.find((list) => list.count > 0) as SeverityList
  }

  /** Removes evidence and overwrites its bytes, which would otherwise stay in their chunk. */
  private wipe(evidence: QuarantinedEvidence): void {
    bytesOf(evidence)?.fill(0)
    this.remove(evidence)
  }

  private remove(evidence: QuarantinedEvidence): void {
    const list = this.listOf(evidence.rank)
    if (evidence.older) evidence.older.newer = evidence.newer
    else list.oldest = evidence.newer
    if (evidence.newer) evidence.newer.older = evidence.older
    else list.newest = evidence.older

    list.count--
    list.bytes -= evidence.size
    this.bytes -= evidence.size
    this.bySignature.delete(evidence.signature)
    this.arena.release(evidence.chunk as Chunk)

    // The hounds' queue may still refer to this object, and must not retain its neighbours.
    evidence.chunk = undefined
    evidence.older = undefined
    evidence.newer = undefined
  }
}
