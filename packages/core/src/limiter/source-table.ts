// The limiter's memory of sources, which is bounded. A source that has been refused is pinned in a
// table of its own, so that a flood of new sources cannot evict it and so renew its allowance.

import type { Usage } from './meters.js'

/** What a source is counted under. An IPv4 address is a 32-bit integer, and the rest is text. */
export type SourceKey = number | string

/** What the limiter remembers of one source. */
export interface Source {
  usage: Usage
  /** Until this time, on the limiter's own clock, every request of the source is refused. */
  blockedUntil: number
  isPinned: boolean
}

/** Each pin looks at this many pinned sources, so idle ones can leave faster than new ones come. */
const SWEEP_STEPS = 4

/** Remembers about `maxSources` recent sources, and up to as many pinned ones. */
export class SourceTable {
  /** Sources that were forgotten to make room, whether or not they still had any usage. */
  evicted = 0
  /** Refusals after which the source could not be pinned, because the pinned table was full. */
  failedPins = 0
  private readonly maxSources: number
  // When `recent` has half of the sources, it replaces `older`, whose sources are forgotten. That
  // evicts the least recently used ones with no list to keep in order.
  private recent = new Map<SourceKey, Source>()
  private older = new Map<SourceKey, Source>()
  private readonly pinned = new Map<SourceKey, Source>()
  /** How far the search for idle pinned sources has come. It goes on from there at the next pin. */
  private sweep: Iterator<[SourceKey, Source]> | undefined

  constructor(maxSources: number) {
    this.maxSources = maxSources
  }

  /** The number of sources that are not pinned. */
  get size(): number {
    return this.recent.size + this.older.size
  }

  get pinnedSize(): number {
    return this.pinned.size
  }

  /** Returns the source with this key, or a new one, and marks it as recently used. */
  get(key: SourceKey): Source {
    const known = this.recent.get(key) ?? this.pinned.get(key)
    if (known) return known

    const source = this.older.get(key) ?? { usage: [], blockedUntil: 0, isPinned: false }
    this.older.delete(key)

    const isRecentFull = this.recent.size * 2 >= this.maxSources
    if (isRecentFull) {
      this.evicted += this.older.size
      this.older = this.recent
      this.recent = new Map()
    }
    this.recent.set(key, source)
    return source
  }

  /**
   * Protects from eviction a source that `get` has just returned. It stays until a later call's
   * `isIdle` says that forgetting it would change nothing.
   */
  pin(key: SourceKey, source: Source, isIdle: (source: Source) => boolean): void {
    if (source.isPinned) return

    this.forgetSomeIdle(isIdle)
    if (this.pinned.size >= this.maxSources) {
      this.failedPins++
      return
    }

    source.isPinned = true
    this.recent.delete(key)
    this.pinned.set(key, source)
  }

  private forgetSomeIdle(isIdle: (source: Source) => boolean): void {
    for (let step = 0; step < SWEEP_STEPS; step++) {
      this.sweep ??= this.pinned.entries()
      const next = this.sweep.next()
      if (next.done) {
        this.sweep = undefined
        continue
      }

      const [key, source] = next.value
      if (isIdle(source)) this.pinned.delete(key)
    }
  }
}
