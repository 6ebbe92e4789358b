import { expect, test } from 'vitest'
import {
  isBytes,
  isCount,
  isFlag,
  isHash,
  isMap,
  isNumber,
  isText,
  listOf,
  mapOf,
  oneOf,
  optional,
} from './shape.js'

const VALUES = {
  absent: undefined,
  null: null,
  text: '1',
  false: false,
  zero: 0,
  negative: -1,
  fraction: 0.5,
  largestSafe: 2 ** 53 - 1,
  unsafe: 2 ** 53,
  infinite: Number.POSITIVE_INFINITY,
  notANumber: Number.NaN,
  shortBytes: new Uint8Array(31),
  hash: Buffer.alloc(32),
  longBytes: new Uint8Array(33),
  textOf32: 'x'.repeat(32),
  list: [],
  map: {},
}

const acceptedBy = (shape) => Object.keys(VALUES).filter((name) => shape(VALUES[name]))

test.each([
  ['isText', isText, ['text', 'textOf32']],
  ['isFlag', isFlag, ['false']],
  ['isNumber', isNumber, ['zero', 'negative', 'fraction', 'largestSafe', 'unsafe']],
  ['isCount', isCount, ['zero', 'largestSafe']],
  ['isBytes', isBytes, ['shortBytes', 'hash', 'longBytes']],
  ['isHash', isHash, ['hash']],
  ['isMap', isMap, ['map']],
])('%s accepts its own values and no others', (_, shape, accepted) => {
  expect(acceptedBy(shape)).toEqual(accepted)
})

test('optional lets a value be absent, but not null', () => {
  expect(acceptedBy(optional(isFlag))).toEqual(['absent', 'false'])
})

test('oneOf compares without converting', () => {
  expect(acceptedBy(oneOf(['1', 0]))).toEqual(['text', 'zero'])
})

test('listOf checks every item', () => {
  const shape = listOf(isCount)
  expect(acceptedBy(shape)).toEqual(['list'])
  expect(shape([1, 2])).toBe(true)
  expect(shape([1, '2'])).toBe(false)
})

test('mapOf checks every named field, and ignores others', () => {
  const shape = mapOf({ name: isText, size: isCount })
  expect(shape({ name: 'a', size: 1, later: null })).toBe(true)
  expect(shape({ name: 'a', size: -1 })).toBe(false)
  expect(shape({ size: 1 })).toBe(false)
  expect(acceptedBy(mapOf({}))).toEqual(['map'])
})
