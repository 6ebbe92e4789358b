import { expect, test } from 'vitest'
import { IntegrityError } from '../errors.js'
import { entryFrame, LENGTH_BYTES, readFrame, SUBTREE_FRAME_BYTES, subtreeFrame } from './frames.js'

const HASH = Uint8Array.from({ length: 32 }, (_, at) => 100 + at)
const CUT_SHORT = new IntegrityError('the entry is cut short, or its length is wrong')

test('an entry frame is a big-endian length and the entry', () => {
  expect(entryFrame(Uint8Array.of(7, 8))).toEqual(Uint8Array.of(0, 0, 0, 2, 7, 8))
  expect([...entryFrame(new Uint8Array(0x010203)).subarray(0, LENGTH_BYTES)]).toEqual([0, 1, 2, 3])
})

test('a subtree frame is a zero length, a level and a hash', () => {
  expect(subtreeFrame(5, HASH)).toEqual(Uint8Array.of(0, 0, 0, 0, 5, ...HASH))
  expect(SUBTREE_FRAME_BYTES).toBe(37)
})

test('frames are read one after another, also from a view into a larger buffer', () => {
  const frames = [0, 0, 0, 2, 7, 8, 0, 0, 0, 0, 5, ...HASH, 0, 0, 0, 1, 9]
  const file = Uint8Array.of(255, 255, 255, ...frames).subarray(3)

  expect(readFrame(file, 0)).toEqual({ end: 6, bytes: Uint8Array.of(7, 8) })
  expect(readFrame(file, 6)).toEqual({ end: 43, level: 5, hash: HASH })
  expect(readFrame(file, 43)).toEqual({ end: 48, bytes: Uint8Array.of(9) })
})

test("a subtree's hash outlives the buffer that it was read from", () => {
  const file = Buffer.from(subtreeFrame(0, HASH))
  const { hash } = readFrame(file, 0)
  file.fill(0)
  expect(hash).toEqual(HASH)
})

test('a frame that is cut anywhere is refused', () => {
  const endsBefore = new IntegrityError('the chain file ends before this entry')
  for (const frame of [entryFrame(HASH), subtreeFrame(1, HASH)]) {
    for (let length = 0; length < frame.length; length++) {
      const expected = length < 4 ? endsBefore : CUT_SHORT
      expect(() => readFrame(frame.subarray(0, length), 0)).toThrow(expected)
    }
  }
})

test('an entry can have 16 MiB and no more', () => {
  const limit = 16 * 1024 * 1024
  const file = Buffer.alloc(4 + limit + 1)
  file.writeUInt32BE(limit)
  expect(readFrame(file, 0).end).toBe(4 + limit)
  file.writeUInt32BE(limit + 1)
  expect(() => readFrame(file, 0).end).toThrow(CUT_SHORT)
})

test('a subtree can have 2^52 entries and no more', () => {
  expect(readFrame(subtreeFrame(52, HASH), 0).level).toBe(52)
  expect(() => readFrame(subtreeFrame(53, HASH), 0)).toThrow(
    new IntegrityError('a pruned range is too large'),
  )
})
