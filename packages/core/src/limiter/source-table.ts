// The limiter's memory, bounded in sources. Refused sources lie apart, where new ones cannot push them out.

import type { Usage } from './meters.js'

/** An IPv4 address is a 32-bit integer, and anything else is text. */
export type SourceKey = number | string

export interface Source {
  usage: Usage
  blockedUntil: number
  guarded: boolean
}

const SWEEP_STEPS = 4

export class SourceTable {
  /** Sources that were forgotten to make room, whether or not they were still counting. */
  evicted = 0
  /** Refusals of sources that found the guarded table full. */
  unguarded = 0
  private readonly maxSources: number
  // Two generations give least-recently-used eviction with no list to keep in order.
  private recent = new Map<SourceKey, Source>()
  private older = new Map<SourceKey, Source>()
  private readonly guarded = new Map<SourceKey, Source>()
  private sweep: Iterator<[SourceKey, Source]> | undefined

  constructor(maxSources: number) {
    this.maxSources = maxSources
  }

  get size(): number {
    return this.recent.size + this.older.size
  }

  get guardedSize(): number {
    return this.guarded.size
  }

  get(key: SourceKey): Source {
    const known = this.recent.get(key) ?? this.guarded.get(key)
    if (known) return known
    const source = this.older.get(key) ?? { usage: [], blockedUntil: 0, guarded: false }
    this.older.delete(key)
    if (this.recent.size * 2 >= this.maxSources) {
      this.evicted += this.older.size
      this.older = this.recent
      this.recent = new Map()
    }
    this.recent.set(key, source)
    return source
  }

  /** Moves a refused source out of eviction's way. It stays until `isIdle` says that it counts for nothing. */
  guard(key: SourceKey, source: Source, isIdle: (source: Source) => boolean): void {
    if (source.guarded) return
    for (let step = 0; step < SWEEP_STEPS; step++) {
      this.sweep ??= this.guarded.entries()
      const next = this.sweep.next()
      if (next.done) this.sweep = undefined
      else if (isIdle(next.value[1])) this.guarded.delete(next.value[0])
    }
    if (this.guarded.size >= this.maxSources) {
      this.unguarded++
      return
    }
    source.guarded = true
    this.recent.delete(key)
    this.guarded.set(key, source)
  }
}
