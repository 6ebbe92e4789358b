// Remembers the names of a store's traces in bounded memory, so that none is imported twice.
//
// A name is eight bytes of the hash of a trace id. Names are kept in generations of two million,
// each a hash table with linear probing. When a fourth generation starts, the oldest is forgotten.

/** A power of two, so that a mask picks a slot. */
const SLOTS = 1 << 22
const SLOT_MASK = SLOTS - 1
/** A slot holds a name as two 32-bit words, high and then low. */
const WORDS_PER_SLOT = 2
const WORD_BYTES = 4
const NAME_BYTES = WORDS_PER_SLOT * WORD_BYTES
/** The high word of a free slot. */
const FREE = 0
/** A table that is at most half full keeps the probes short. */
const NAMES_PER_GENERATION = SLOTS / 2
const MAX_GENERATIONS = 3

/** The system gives a table's pages memory only once they are written to. */
function newTable(): Int32Array {
  return new Int32Array(SLOTS * WORDS_PER_SLOT)
}

/** The index of the name's high word in the table, or else of the free slot where it belongs. */
function indexIn(table: Int32Array, high: number, low: number): number {
  let slot = low & SLOT_MASK
  while (true) {
    const index = slot * WORDS_PER_SLOT
    if (table[index] === FREE) return index
    if (table[index] === high && table[index + 1] === low) return index
    slot = (slot + 1) & SLOT_MASK
  }
}

/** The latest four to six million names that were added. */
export class NameSet {
  private newest = newTable()
  /** Oldest first, and ending with `newest`. */
  private readonly generations = [this.newest]
  private namesInNewest = 0

  /** Adds the eight bytes at `offset`. Returns false if they were there already. */
  add(bytes: Buffer, offset = 0): boolean {
    // A high word of 0 would mark the slot as free, so 1 stands in for it.
    const high = bytes.readInt32BE(offset) || 1
    const low = bytes.readInt32BE(offset + WORD_BYTES)

    let index = 0
    for (const table of this.generations) {
      index = indexIn(table, high, low)
      if (table[index] !== FREE) return false
    }

    // The newest table was searched last, so the index is that of a free slot in it.
    this.newest[index] = high
    this.newest[index + 1] = low
    this.namesInNewest++
    if (this.namesInNewest === NAMES_PER_GENERATION) this.startGeneration()
    return true
  }

  /** Adds each of the names that lie end to end in an entry's column. */
  addAll(names: Buffer): void {
    for (let offset = 0; offset < names.length; offset += NAME_BYTES) this.add(names, offset)
  }

  private startGeneration(): void {
    this.newest = newTable()
    this.namesInNewest = 0
    this.generations.push(this.newest)
    if (this.generations.length > MAX_GENERATIONS) this.generations.shift()
  }
}
