// The Merkle tree of RFC 6962 section 2.1, with no I/O. Sizes use arithmetic, since they may pass 2^32.

import { IntegrityError } from '../errors.js'
import { bytesEqual, HASH_BYTES } from './bytes.js'
import type { CryptoSuite } from './suite.js'

export function leafHash(suite: CryptoSuite, bytes: Uint8Array): Uint8Array {
  const input = new Uint8Array(bytes.length + 1)
  input.set(bytes, 1)
  return suite.sha256(input)
}

function nodeHash(suite: CryptoSuite, left: Uint8Array, right: Uint8Array): Uint8Array {
  const input = new Uint8Array(1 + 2 * HASH_BYTES)
  input[0] = 1
  input.set(left, 1)
  input.set(right, 1 + HASH_BYTES)
  return suite.sha256(input)
}

/** Leaves from `start` up to, and without, `end`. */
export type Span = readonly [start: number, end: number]

function largestPowerBelow(count: number): number {
  let power = 1
  while (power * 2 < count) power *= 2
  return power
}

/** The perfect subtrees that make up a tree of `size` leaves, from the left. */
export function frontierSpans(size: number): Span[] {
  const spans: Span[] = []
  for (let start = 0; start < size; ) {
    const end = start + largestPowerBelow(size - start + 1)
    spans.push([start, end])
    start = end
  }
  return spans
}

/** A growing tree that keeps only the roots of its perfect subtrees. */
export class Frontier {
  readonly hashes: Uint8Array[]
  size: number
  /** Told of every perfect subtree as it completes. */
  onSubtree: ((start: number, end: number, hash: Uint8Array) => void) | undefined
  private readonly suite: CryptoSuite

  constructor(suite: CryptoSuite, size = 0, hashes: Uint8Array[] = []) {
    if (hashes.length !== frontierSpans(size).length)
      throw new IntegrityError('the frontier does not fit the tree size')
    this.suite = suite
    this.size = size
    this.hashes = [...hashes]
  }

  /** Appends a leaf hash, or the root of an aligned subtree of 2^level leaves. */
  push(hash: Uint8Array, level = 0): void {
    let width = 2 ** level
    if (this.size % width !== 0 || !Number.isSafeInteger(this.size + width))
      throw new IntegrityError('a subtree is out of line')
    this.size += width
    let node = hash
    this.onSubtree?.(this.size - width, this.size, node)
    while ((this.size / width) % 2 === 0) {
      node = nodeHash(this.suite, this.hashes.pop() as Uint8Array, node)
      width *= 2
      this.onSubtree?.(this.size - width, this.size, node)
    }
    this.hashes.push(node)
  }

  root(): Uint8Array {
    return this.size === 0
      ? this.suite.sha256(new Uint8Array(0))
      : joinSubtrees(this.suite, this.hashes)
  }
}

/** The root over perfect subtrees that shrink from left to right. */
export function joinSubtrees(suite: CryptoSuite, hashes: readonly Uint8Array[]): Uint8Array {
  return hashes.reduceRight((right, left) => nodeHash(suite, left, right))
}

/** The spans whose hashes are the audit path of a leaf, from the leaf up (section 2.1.1). */
export function inclusionSpans(index: number, size: number): Span[] {
  const spans: Span[] = []
  for (let start = 0, end = size; end - start > 1; ) {
    const split = start + largestPowerBelow(end - start)
    spans.unshift(index < split ? [split, end] : [start, split])
    if (index < split) end = split
    else start = split
  }
  return spans
}

/** The spans whose hashes prove that a tree extends its first `oldSize` leaves (section 2.1.2). */
export function consistencySpans(oldSize: number, size: number): Span[] {
  const spans: Span[] = []
  let start = 0
  let end = size
  while (end !== oldSize) {
    const split = start + largestPowerBelow(end - start)
    spans.unshift(oldSize <= split ? [split, end] : [start, split])
    if (oldSize <= split) end = split
    else start = split
  }
  if (start > 0) spans.unshift([start, end])
  return spans
}

export interface TreeHead {
  size: number
  root: Uint8Array
}

const allHashes = (hashes: readonly Uint8Array[]): boolean =>
  hashes.every((hash) => hash.length === HASH_BYTES)

export function checkInclusion(
  suite: CryptoSuite,
  leaf: Uint8Array,
  index: number,
  path: readonly Uint8Array[],
  head: TreeHead,
): boolean {
  if (
    !Number.isSafeInteger(head.size) ||
    !Number.isInteger(index) ||
    index < 0 ||
    index >= head.size
  )
    return false
  const spans = inclusionSpans(index, head.size)
  if (spans.length !== path.length || !allHashes([leaf, ...path])) return false
  const root = spans.reduce((node, [start], at) => {
    const sibling = path[at] as Uint8Array
    return start > index ? nodeHash(suite, node, sibling) : nodeHash(suite, sibling, node)
  }, leaf)
  return bytesEqual(root, head.root)
}

export function checkConsistency(
  suite: CryptoSuite,
  old: TreeHead,
  path: readonly Uint8Array[],
  head: TreeHead,
): boolean {
  if (
    !Number.isSafeInteger(head.size) ||
    !Number.isInteger(old.size) ||
    old.size < 1 ||
    old.size > head.size
  )
    return false
  if (old.size === head.size) return path.length === 0 && bytesEqual(old.root, head.root)
  const spans = consistencySpans(old.size, head.size)
  if (spans.length !== path.length || !allHashes([old.root, ...path])) return false
  let oldNode = old.root
  let node = old.root
  for (const [at, [start, end]] of spans.entries()) {
    const hash = path[at] as Uint8Array
    if (end === old.size) oldNode = node = hash
    else if (start >= old.size) node = nodeHash(suite, node, hash)
    else {
      oldNode = nodeHash(suite, hash, oldNode)
      node = nodeHash(suite, hash, node)
    }
  }
  return bytesEqual(oldNode, old.root) && bytesEqual(node, head.root)
}
