// A set of serials that takes about a bit for each, so that a search can remember any number.

/** A mask of this many bits stays a small integer, which V8 keeps without an allocation. */
const SERIALS_PER_MASK = 30

function maskNumberOf(serial: number): number {
  return Math.floor(serial / SERIALS_PER_MASK)
}

function bitOf(serial: number): number {
  return 1 << (serial % SERIALS_PER_MASK)
}

/** Unlike runs, it takes serials in any order. */
export class SerialSet {
  private readonly masks = new Map<number, number>()

  has(serial: number): boolean {
    return (this.maskOf(serial) & bitOf(serial)) !== 0
  }

  add(serial: number): void {
    this.masks.set(maskNumberOf(serial), this.maskOf(serial) | bitOf(serial))
  }

  /** Returns whether the serial was in the set. */
  delete(serial: number): boolean {
    if (!this.has(serial)) return false
    this.masks.set(maskNumberOf(serial), this.maskOf(serial) & ~bitOf(serial))
    return true
  }

  *[Symbol.iterator](): Generator<number> {
    for (const [maskNumber, mask] of this.masks) {
      if (mask === 0) continue
      const first = maskNumber * SERIALS_PER_MASK
      for (let serial = first; serial < first + SERIALS_PER_MASK; serial++) {
        if (this.has(serial)) yield serial
      }
    }
  }

  private maskOf(serial: number): number {
    return this.masks.get(maskNumberOf(serial)) ?? 0
  }
}
