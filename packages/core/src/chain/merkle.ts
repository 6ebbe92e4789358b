// The Merkle tree of RFC 6962 section 2.1, with no I/O. Each entry of a log is one leaf.
//
// A perfect subtree has a power of two of leaves, and starts at a multiple of that number. Sizes
// may pass 2^32, where JavaScript's bit operators fail, so this file uses arithmetic instead.

import { IntegrityError } from '../errors.js'
import { bytesEqual, HASH_BYTES } from './bytes.js'
import type { CryptoSuite } from './suite.js'

// Leaves and inner nodes are hashed with different first bytes, so neither can pass for the other.
const LEAF_PREFIX = 0x00
const NODE_PREFIX = 0x01

/** What a checkpoint signs of a tree. */
export interface TreeHead {
  /** The number of leaves. */
  size: number
  /** The hash of the whole tree. */
  root: Uint8Array
}

/** The leaves from `start` up to `end`, without `end` itself. */
export type Span = readonly [start: number, end: number]

/** The hash of the leaf that holds `bytes`. */
export function leafHash(suite: CryptoSuite, bytes: Uint8Array): Uint8Array {
  const input = new Uint8Array(1 + bytes.length)
  input[0] = LEAF_PREFIX
  input.set(bytes, 1)
  return suite.sha256(input)
}

function nodeHash(suite: CryptoSuite, left: Uint8Array, right: Uint8Array): Uint8Array {
  const input = new Uint8Array(1 + 2 * HASH_BYTES)
  input[0] = NODE_PREFIX
  input.set(left, 1)
  input.set(right, 1 + HASH_BYTES)
  return suite.sha256(input)
}

/** The RFC's `k`: the largest power of two below `count`, and so the size of the left subtree. */
function largestPowerBelow(count: number): number {
  let power = 1
  while (power * 2 < count) power *= 2
  return power
}

/** The perfect subtrees that make up a tree of `size` leaves, from the left. */
export function frontierSpans(size: number): Span[] {
  const spans: Span[] = []
  let start = 0
  while (start < size) {
    const remaining = size - start
    const end = start + largestPowerBelow(remaining + 1)
    spans.push([start, end])
    start = end
  }
  return spans
}

/**
 * A growing tree that keeps only the roots of its largest perfect subtrees. Those are enough to
 * add leaves and to compute the root, and there is only one for each 1 bit of the size.
 */
export class Frontier {
  /** The roots of the subtrees that `frontierSpans(size)` lists, in the same order. */
  readonly hashes: Uint8Array[]
  /** The number of leaves. */
  size: number
  /** Called for every perfect subtree as it completes, single leaves included. */
  onSubtree: ((start: number, end: number, hash: Uint8Array) => void) | undefined
  private readonly suite: CryptoSuite

  /** Starts an empty tree, or continues one from its `size` and `hashes`. */
  constructor(suite: CryptoSuite, size = 0, hashes: Uint8Array[] = []) {
    if (hashes.length !== frontierSpans(size).length) {
      throw new IntegrityError('the frontier does not fit the tree size')
    }
    this.suite = suite
    this.size = size
    this.hashes = [...hashes]
  }

  /** Appends a leaf hash, or the root of a perfect subtree of 2^level leaves. */
  push(hash: Uint8Array, level = 0): void {
    let width = 2 ** level
    const isAligned = this.size % width === 0
    if (!isAligned || !Number.isSafeInteger(this.size + width)) {
      throw new IntegrityError('a subtree is out of line')
    }

    this.size += width
    let node = hash
    this.onSubtree?.(this.size - width, this.size, node)

    // When the tree holds an even number of subtrees of this width, the new one is a right child.
    // It joins its left sibling, and their parent may be a right child in turn.
    while ((this.size / width) % 2 === 0) {
      const leftSibling = this.hashes.pop() as Uint8Array
      node = nodeHash(this.suite, leftSibling, node)
      width *= 2
      this.onSubtree?.(this.size - width, this.size, node)
    }
    this.hashes.push(node)
  }

  /** The hash of the whole tree. The RFC gives the empty tree the hash of no bytes. */
  root(): Uint8Array {
    if (this.size === 0) return this.suite.sha256(new Uint8Array(0))
    return joinSubtrees(this.suite, this.hashes)
  }
}

/** The root over one or more perfect subtrees that shrink from left to right. */
export function joinSubtrees(suite: CryptoSuite, hashes: readonly Uint8Array[]): Uint8Array {
  return hashes.reduceRight((right, left) => nodeHash(suite, left, right))
}

/** The spans whose hashes are the audit path of a leaf, from the leaf up (section 2.1.1). */
export function inclusionSpans(index: number, size: number): Span[] {
  const spans: Span[] = []
  let start = 0
  let end = size

  // Each step goes down into the half that has the leaf, and the other half joins the path.
  while (end - start > 1) {
    const split = start + largestPowerBelow(end - start)
    if (index < split) {
      spans.unshift([split, end])
      end = split
    } else {
      spans.unshift([start, split])
      start = split
    }
  }
  return spans
}

/**
 * The spans whose hashes prove that a tree extends its first `oldSize` leaves (section 2.1.2).
 * The caller must see to it that `oldSize` is from 1 to `size`.
 */
export function consistencySpans(oldSize: number, size: number): Span[] {
  const spans: Span[] = []
  let start = 0
  let end = size

  // Each step goes down into the half where the old tree ends, and the other half joins the path.
  while (end !== oldSize) {
    const split = start + largestPowerBelow(end - start)
    if (oldSize <= split) {
      spans.unshift([split, end])
      end = split
    } else {
      spans.unshift([start, split])
      start = split
    }
  }

  // The subtree that was reached opens the path, unless the verifier has it as the old root.
  const isWholeOldTree = start === 0
  if (!isWholeOldTree) spans.unshift([start, end])
  return spans
}

function areAllHashes(hashes: readonly Uint8Array[]): boolean {
  return hashes.every((hash) => hash.length === HASH_BYTES)
}

/** Whether `path` proves that the leaf hash `leaf` is at `index` in the tree of `head`. */
// biome-ignore lint/complexity/useMaxParams: a suite, and the four inputs of RFC 6962
export function checkInclusion(
  suite: CryptoSuite,
  leaf: Uint8Array,
  index: number,
  path: readonly Uint8Array[],
  head: TreeHead,
): boolean {
  if (!Number.isSafeInteger(head.size) || !Number.isInteger(index)) return false
  if (index < 0 || index >= head.size) return false

  const spans = inclusionSpans(index, head.size)
  if (spans.length !== path.length || !areAllHashes([leaf, ...path])) return false

  let node = leaf
  for (const [at, [start]] of spans.entries()) {
    const sibling = path[at] as Uint8Array
    const isOnTheRight = start > index
    node = isOnTheRight ? nodeHash(suite, node, sibling) : nodeHash(suite, sibling, node)
  }
  return bytesEqual(node, head.root)
}

/** Whether `path` proves that the tree of `head` begins with all the leaves of the `old` one. */
export function checkConsistency(
  suite: CryptoSuite,
  old: TreeHead,
  path: readonly Uint8Array[],
  head: TreeHead,
): boolean {
  if (!Number.isSafeInteger(head.size) || !Number.isInteger(old.size)) return false
  if (old.size < 1 || old.size > head.size) return false
  if (old.size === head.size) return path.length === 0 && bytesEqual(old.root, head.root)

  const spans = consistencySpans(old.size, head.size)
  if (spans.length !== path.length || !areAllHashes([old.root, ...path])) return false

  // Both roots are rebuilt from the same hashes, which shows that the trees share the old leaves.
  let oldNode = old.root
  let newNode = old.root
  for (const [at, [start, end]] of spans.entries()) {
    const hash = path[at] as Uint8Array
    if (end === old.size) {
      // This is the last subtree of the old tree, from which both roots are rebuilt.
      oldNode = hash
      newNode = hash
    } else if (start >= old.size) {
      // These leaves were added later, so only the new tree has them.
      newNode = nodeHash(suite, newNode, hash)
    } else {
      // These leaves lie further left, in both trees.
      oldNode = nodeHash(suite, hash, oldNode)
      newNode = nodeHash(suite, hash, newNode)
    }
  }
  return bytesEqual(oldNode, old.root) && bytesEqual(newNode, head.root)
}
