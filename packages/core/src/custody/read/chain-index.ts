// What the first pass over a log learns, so that later passes can leave most chain files out.

import type { Entry } from '../../chain/entry.js'
import type { Frontier } from '../../chain/merkle.js'

/** The hashes of subtrees of this many entries and more are remembered. */
export const INDEXED_SUBTREE = 256

export class ChainFileIndex {
  readonly start: number
  readonly end: number
  readonly types: Set<Entry['type']> = new Set()
  /** The tree before the file's first entry. */
  readonly frontier: Uint8Array[]
  /** The root after its last entry, against which a second reading is checked. */
  root: Uint8Array | undefined
  private lowest = Number.POSITIVE_INFINITY
  private highest = -1

  constructor(tree: Frontier, end: number) {
    this.start = tree.size
    this.end = end
    this.frontier = [...tree.hashes]
  }

  add(entry: Entry): void {
    this.types.add(entry.type)
    if (entry.type === 'evict' || entry.type === 'expire') {
      for (let at = 0; at < entry.serials.length; at += 2)
        this.widen(
          entry.serials[at] as number,
          (entry.serials[at] as number) + (entry.serials[at + 1] as number) - 1,
        )
    } else if (entry.type === 'capture' || entry.type === 'sighting' || entry.type === 'analysis')
      for (const serial of entry.serials) this.widen(serial, serial)
  }

  /** Whether an entry here may name a serial from `lowest` to `highest`. */
  touches(lowest: number, highest: number): boolean {
    return lowest <= this.highest && highest >= this.lowest
  }

  private widen(lowest: number, highest: number): void {
    if (lowest < this.lowest) this.lowest = lowest
    if (highest > this.highest) this.highest = highest
  }
}
