// What the first pass over a log learns about each chain file, so that later passes can skip most.

import type { Entry } from '../../chain/entry.js'
import type { Frontier } from '../../chain/merkle.js'
import { eachRun } from '../../chain/runs.js'

/** A summary of one chain file. It lives in memory only. */
export class ChainFileIndex {
  /** The index of the file's first entry. */
  readonly start: number
  /** One more than the index of its last entry. */
  readonly end: number
  /** The tree before its first entry, from which a pass can start here. */
  readonly frontier: Uint8Array[]
  /** The root after its last entry. A second reading must arrive at the same one. */
  root: Uint8Array | undefined
  private readonly types = new Set<Entry['type']>()
  private lowestSerial = Number.POSITIVE_INFINITY
  private highestSerial = -1

  constructor(tree: Pick<Frontier, 'size' | 'hashes'>, end: number) {
    this.start = tree.size
    this.end = end
    this.frontier = [...tree.hashes]
  }

  add(entry: Entry): void {
    this.types.add(entry.type)
    switch (entry.type) {
      case 'evict':
      case 'expire':
        for (const [start, length] of eachRun(entry.serials)) this.widen(start, start + length - 1)
        break
      case 'capture':
      case 'sighting':
      case 'analysis':
        for (const serial of entry.serials) this.widen(serial, serial)
        break
    }
  }

  hasAnyOf(types: readonly Entry['type'][]): boolean {
    return types.some((type) => this.types.has(type))
  }

  /** Whether an entry here may name a serial from `lowest` to `highest`. */
  mayNameSerials(lowest: number, highest: number): boolean {
    return lowest <= this.highestSerial && highest >= this.lowestSerial
  }

  private widen(lowest: number, highest: number): void {
    if (lowest < this.lowestSerial) this.lowestSerial = lowest
    if (highest > this.highestSerial) this.highestSerial = highest
  }
}
