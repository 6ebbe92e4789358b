// The tree is compared with a second implementation, which follows the recursive definitions of
// RFC 6962 section 2.1 word for word and shares no code with the first.

import { createHash } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { IntegrityError } from '../errors.js'
import {
  checkConsistency,
  checkInclusion,
  consistencySpans,
  Frontier,
  frontierSpans,
  inclusionSpans,
  joinSubtrees,
  leafHash,
} from './merkle.js'
import { nodeSuite } from './node-suite.js'

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest()
const hex = (hash) => Buffer.from(hash).toString('hex')
const leafBytes = (index) => Buffer.from(`entry ${index}`)
const splitOf = (count) => 2 ** ((count - 1).toString(2).length - 1)

const knownHashes = new Map()

/** The RFC's MTH(D[start:end]). */
function treeHash(start, end) {
  const key = `${start}:${end}`
  if (!knownHashes.has(key)) knownHashes.set(key, computeTreeHash(start, end))
  return knownHashes.get(key)
}

function computeTreeHash(start, end) {
  if (end === start) return sha256()
  if (end === start + 1) return sha256(Buffer.of(0), leafBytes(start))
  const split = start + splitOf(end - start)
  return sha256(Buffer.of(1), treeHash(start, split), treeHash(split, end))
}

/** The RFC's PATH(index, D[start:end]). */
function auditPath(index, start, end) {
  if (end === start + 1) return []
  const split = start + splitOf(end - start)
  if (index < split) return [...auditPath(index, start, split), treeHash(split, end)]
  return [...auditPath(index, split, end), treeHash(start, split)]
}

/** The RFC's SUBPROOF(oldSize, D[start:end], isOldRoot). */
function subproof(oldSize, start, end, isOldRoot) {
  if (oldSize === end) return isOldRoot ? [] : [treeHash(start, end)]
  const split = start + splitOf(end - start)
  if (oldSize <= split) return [...subproof(oldSize, start, split, isOldRoot), treeHash(split, end)]
  return [...subproof(oldSize, split, end, false), treeHash(start, split)]
}

const headOf = (size) => ({ size, root: treeHash(0, size) })
const hashesOf = (spans) => spans.map(([start, end]) => treeHash(start, end))
const sameHashes = (a, b) => a.length === b.length && a.every((hash, at) => hash.equals(b[at]))

function corrupt(hash, position = 0) {
  const copy = Buffer.from(hash)
  copy[position % 32] ^= 1
  return copy
}

const inclusionProof = (index, size) => ({
  leaf: treeHash(index, index + 1),
  index,
  path: auditPath(index, 0, size),
  head: headOf(size),
})
const consistencyProof = (oldSize, size) => ({
  old: headOf(oldSize),
  path: subproof(oldSize, 0, size, true),
  head: headOf(size),
})

const includes = ({ leaf, index, path, head }) => checkInclusion(nodeSuite, leaf, index, path, head)
const isConsistent = ({ old, path, head }) => checkConsistency(nodeSuite, old, path, head)

/** Tries every count from 1 to the size, in every tree up to `maxSize`, and lists what fails. */
function failuresUpTo(maxSize, holds) {
  const failures = []
  for (let size = 1; size <= maxSize; size++) {
    for (let count = 1; count <= size; count++) {
      if (!holds(count, size)) failures.push(`${count} of ${size}`)
    }
  }
  return failures
}

function provesInclusion(count, size) {
  const proof = inclusionProof(count - 1, size)
  return sameHashes(hashesOf(inclusionSpans(proof.index, size)), proof.path) && includes(proof)
}

function provesConsistency(oldSize, size) {
  const proof = consistencyProof(oldSize, size)
  return sameHashes(hashesOf(consistencySpans(oldSize, size)), proof.path) && isConsistent(proof)
}

/** Copies of a proof, in each of which one hash of the path, or the root, has one bit wrong. */
function corruptions(proof) {
  const { path, head } = proof
  return [
    ...path.map((hash, at) => ({ ...proof, path: path.with(at, corrupt(hash, head.size + at)) })),
    { ...proof, head: { ...head, root: corrupt(head.root, head.size) } },
  ]
}

function refusesCorruptInclusion(count, size) {
  const proof = inclusionProof(count - 1, size)
  const wrongLeaf = { ...proof, leaf: corrupt(proof.leaf, count) }
  return ![wrongLeaf, ...corruptions(proof)].some(includes)
}

function refusesCorruptConsistency(oldSize, size) {
  const proof = consistencyProof(oldSize, size)
  const wrongOldRoot = { ...proof, old: { size: oldSize, root: corrupt(proof.old.root, oldSize) } }
  return ![wrongOldRoot, ...corruptions(proof)].some(isConsistent)
}

test('the roots are those of the Certificate Transparency test data', () => {
  const tree = new Frontier(nodeSuite)
  expect(hex(tree.root())).toBe('e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855')

  const leaves = ['', '00', '10', '2021', '3031', '40414243', '5051525354555657']
  for (const leaf of [...leaves, '606162636465666768696a6b6c6d6e6f']) {
    tree.push(leafHash(nodeSuite, Buffer.from(leaf, 'hex')))
  }
  expect(hex(tree.root())).toBe('5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328')
})

describe('a frontier', () => {
  test('has the right root and subtrees after each of 100 leaves', () => {
    const tree = new Frontier(nodeSuite)
    for (let size = 1; size <= 100; size++) {
      tree.push(leafHash(nodeSuite, leafBytes(size - 1)))
      expect(tree.size).toBe(size)
      expect(hex(tree.root())).toBe(hex(treeHash(0, size)))
      expect(tree.hashes.map(hex)).toEqual(hashesOf(frontierSpans(size)).map(hex))
    }
  })

  test('has one span for each 1 bit of its size, also past 2^32', () => {
    expect(frontierSpans(0)).toEqual([])
    expect(frontierSpans(13).join(' ')).toBe('0,8 8,12 12,13')
    expect(frontierSpans(2 ** 40 + 2).flat()).toEqual([0, 2 ** 40, 2 ** 40, 2 ** 40 + 2])
    expect(hex(joinSubtrees(nodeSuite, hashesOf(frontierSpans(13))))).toBe(hex(treeHash(0, 13)))
  })

  test('continues from saved hashes, and leaves them unchanged', () => {
    const saved = [treeHash(0, 2), treeHash(2, 3)]
    const tree = new Frontier(nodeSuite, 3, saved)
    tree.push(treeHash(3, 4))
    expect(hex(tree.root())).toBe(hex(treeHash(0, 4)))
    expect(saved).toHaveLength(2)
  })

  test('refuses saved hashes that do not fit the size', () => {
    const error = new IntegrityError('the frontier does not fit the tree size')
    expect(() => new Frontier(nodeSuite, 3, [treeHash(0, 3)])).toThrow(error)
    expect(() => new Frontier(nodeSuite, 0, [treeHash(0, 1)])).toThrow(error)
  })

  test('takes a whole subtree in place of its leaves, and reports each that completes', () => {
    const tree = new Frontier(nodeSuite)
    const reported = []
    const reportedHashes = []
    tree.onSubtree = (start, end, hash) => {
      reported.push([start, end])
      reportedHashes.push(hash)
    }

    tree.push(treeHash(0, 4), 2)
    tree.push(treeHash(4, 5))
    tree.push(treeHash(5, 6))
    tree.push(treeHash(6, 8), 1)
    expect(reported.join(' ')).toBe('0,4 4,5 5,6 4,6 6,8 4,8 0,8')
    expect(reportedHashes.map(hex)).toEqual(hashesOf(reported).map(hex))
    expect(hex(tree.root())).toBe(hex(treeHash(0, 8)))
  })

  test('refuses a subtree that is not aligned, or that makes the size unsafe', () => {
    const error = new IntegrityError('a subtree is out of line')
    const hash = treeHash(0, 1)
    expect(() => new Frontier(nodeSuite, 2, [hash]).push(hash, 2)).toThrow(error)
    expect(() => new Frontier(nodeSuite, 2 ** 52, [hash]).push(hash, 52)).toThrow(error)
  })
})

describe('an inclusion proof', () => {
  test('holds for every leaf of a small tree, and fails with any hash corrupted', () => {
    expect(failuresUpTo(9, provesInclusion)).toEqual([])
    expect(failuresUpTo(9, refusesCorruptInclusion)).toEqual([])
  })

  test('fails for any other index, in the tree or not', () => {
    const indexes = [-1, 0, 0.5, 1, 2, 3, 3.5, 4, Number.NaN]
    for (const index of [0, 1, 2, 3]) {
      const proof = inclusionProof(index, 4)
      expect(indexes.filter((other) => includes({ ...proof, index: other }))).toEqual([index])
    }
  })

  test('fails with a hash too few or too many, or of the wrong length', () => {
    const proof = inclusionProof(2, 7)
    const { path, leaf } = proof
    expect(includes({ ...proof, path: path.slice(0, -1) })).toBe(false)
    expect(includes({ ...proof, path: [...path, leaf] })).toBe(false)
    expect(includes({ ...proof, path: path.with(0, Buffer.alloc(33)) })).toBe(false)
    expect(includes({ ...proof, leaf: Buffer.concat([leaf, Buffer.of(0)]) })).toBe(false)
  })

  test('fails for a size that is not a whole number', () => {
    const proof = inclusionProof(0, 4)
    expect(includes({ ...proof, head: { ...proof.head, size: 3.5 } })).toBe(false)
  })

  test('can be for a tree of more than 2^32 leaves', () => {
    const leaf = treeHash(0, 1)
    const left = treeHash(1, 2)
    const head = { size: 2 ** 40 + 1, root: sha256(Buffer.of(1), left, leaf) }
    expect(includes({ leaf, index: 2 ** 40, path: [left], head })).toBe(true)
  })
})

describe('a consistency proof', () => {
  test('holds for every pair of small sizes, and fails with any hash corrupted', () => {
    expect(failuresUpTo(9, provesConsistency)).toEqual([])
    expect(failuresUpTo(9, refusesCorruptConsistency)).toEqual([])
  })

  test('fails for any other old size, possible or not', () => {
    const proof = consistencyProof(3, 7)
    const sizes = [-1, 0, 1, 2, 2.5, 3, 4, 5, 6, 7, 8, Number.NaN]
    const holdsFor = (size) => isConsistent({ ...proof, old: { ...proof.old, size } })
    expect(sizes.filter(holdsFor)).toEqual([3])
  })

  test('fails for a tree that shrank, even with a path that rebuilds both roots', () => {
    const [a, b, c] = [0, 1, 2].map((index) => treeHash(index, index + 1))
    const head = { size: 1, root: sha256(Buffer.of(1), a, sha256(Buffer.of(1), b, c)) }
    expect(isConsistent({ old: headOf(2), path: [b, c, a], head })).toBe(false)
  })

  test('between equal sizes only compares the roots, as the published test vectors require', () => {
    const head = { size: 1, root: Buffer.from('not a hash') }
    expect(isConsistent({ old: head, path: [], head })).toBe(true)
  })

  test('fails with a hash too few or too many, or of the wrong length', () => {
    const proof = consistencyProof(3, 7)
    const { path } = proof
    expect(isConsistent({ ...proof, path: path.slice(0, -1) })).toBe(false)
    expect(isConsistent({ ...proof, path: [...path, path[0]] })).toBe(false)
    expect(isConsistent({ ...proof, path: path.with(1, Buffer.alloc(33)) })).toBe(false)
    expect(isConsistent({ ...consistencyProof(3, 3), path: [path[0]] })).toBe(false)
  })

  test('fails for a size that is not a whole number', () => {
    const proof = consistencyProof(2, 4)
    expect(isConsistent({ ...proof, head: { ...proof.head, size: 3.5 } })).toBe(false)
  })
})

describe('in every tree of up to 100 leaves', () => {
  test("every leaf has the RFC's inclusion proof, and it holds", () => {
    expect(failuresUpTo(100, provesInclusion)).toEqual([])
  })

  test("every earlier size has the RFC's consistency proof, and it holds", () => {
    expect(failuresUpTo(100, provesConsistency)).toEqual([])
  })

  test('every inclusion proof fails with each of its hashes corrupted in turn', () => {
    expect(failuresUpTo(100, refusesCorruptInclusion)).toEqual([])
  })

  test('every consistency proof fails with each of its hashes corrupted in turn', () => {
    expect(failuresUpTo(100, refusesCorruptConsistency)).toEqual([])
  })
})
