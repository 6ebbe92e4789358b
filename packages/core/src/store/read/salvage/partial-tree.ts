// A growing Merkle tree in which some hashes are not known, because their entries are lost.

import { bytesEqual } from '../../../chain/bytes.js'
import { joinSubtrees, type Span } from '../../../chain/merkle.js'
import { nodeSuite } from '../../../chain/node-suite.js'

/** The hash of a perfect subtree, or undefined if it is not known. */
export type MaybeHash = Uint8Array | undefined

/** The hashes of some perfect subtrees. */
export class KnownSubtrees {
  private readonly subtrees = new Map<string, Uint8Array>()

  /** The hash is copied, so that it does not keep a whole file's buffer alive. */
  add(start: number, end: number, hash: Uint8Array): void {
    this.subtrees.set(`${start}:${end}`, new Uint8Array(hash))
  }

  get(start: number, end: number): MaybeHash {
    return this.subtrees.get(`${start}:${end}`)
  }
}

/** Like `Frontier`, except that a subtree is unknown if either of its halves is. */
export class PartialTree {
  /** The roots of the subtrees that `frontierSpans(size)` lists. */
  readonly hashes: MaybeHash[]
  size: number
  /** Called for every perfect subtree as it completes, if its hash is known. */
  onSubtree: ((start: number, end: number, hash: Uint8Array) => void) | undefined
  /** Supplies the subtrees that cannot be computed. */
  known: KnownSubtrees | undefined
  /** The leaves that have no path to the root, because a subtree beside them is unknown. */
  readonly unprovable: Span[] = []

  constructor(size = 0, hashes: readonly MaybeHash[] = []) {
    this.size = size
    this.hashes = [...hashes]
  }

  /** Appends a subtree of 2^level leaves, which must start at a multiple of that number. */
  push(hash: MaybeHash, level: number): void {
    let width = 2 ** level
    this.size += width
    let node = this.complete(width, hash)

    while ((this.size / width) % 2 === 0) {
      const left = this.hashes.pop()
      const middle = this.size - width
      if (left && !node) this.unprovable.push([middle - width, middle])
      if (node && !left) this.unprovable.push([middle, this.size])
      width *= 2
      node = this.complete(width, left && node && joinSubtrees(nodeSuite, [left, node]))
    }
    this.hashes.push(node)
  }

  /** Appends unknown leaves until the tree has `size` of them. */
  skipTo(size: number): void {
    while (this.size < size) {
      let level = 0
      const fits = (width: number): boolean => this.size % width === 0 && this.size + width <= size
      while (fits(2 ** (level + 1))) level++
      this.push(undefined, level)
    }
  }

  root(): MaybeHash {
    if (this.size === 0 || this.hashes.includes(undefined)) return undefined
    return joinSubtrees(nodeSuite, this.hashes as Uint8Array[])
  }

  private complete(width: number, computed: MaybeHash): MaybeHash {
    const start = this.size - width
    const hash = this.known?.get(start, this.size) ?? computed
    if (hash && computed && !bytesEqual(hash, computed)) this.unprovable.push([start, this.size])
    if (hash) this.onSubtree?.(start, this.size, hash)
    return hash
  }
}
