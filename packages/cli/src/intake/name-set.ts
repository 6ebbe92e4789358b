// The names of the traces that a store has, in bounded memory: three generations of two million.

const SLOTS = 1 << 22
const GENERATION_NAMES = SLOTS / 2
const GENERATIONS = 3

/** Pages of a table take memory only once they are written to. A name of all zeros would mark a free slot. */
export class NameSet {
  private readonly tables = [new Int32Array(SLOTS * 2)]
  private newest = 0

  /** Takes the eight bytes at `offset`. Returns false if they were there already. */
  add(bytes: Buffer, offset = 0): boolean {
    const high = bytes.readInt32BE(offset) || 1
    const low = bytes.readInt32BE(offset + 4)
    let slot = 0
    for (const table of this.tables) {
      for (slot = low & (SLOTS - 1); table[slot * 2] !== 0; slot = (slot + 1) & (SLOTS - 1))
        if (table[slot * 2] === high && table[slot * 2 + 1] === low) return false
    }
    this.tables.at(-1)?.set([high, low], slot * 2)
    if (++this.newest === GENERATION_NAMES) {
      if (this.tables.push(new Int32Array(SLOTS * 2)) > GENERATIONS) this.tables.shift()
      this.newest = 0
    }
    return true
  }
}
