import { expect, test } from 'vitest'
import { asBuffer, digestHex, digestMatches, digestText } from './node-suite.js'

const ABC = Buffer.from('abc')
const ABC_HASH = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad'

test('a digest comes as hex, or as one character for each byte', () => {
  expect(digestHex('abc')).toBe(ABC_HASH)
  expect(digestHex(ABC)).toBe(ABC_HASH)
  expect(digestText(ABC)).toBe(Buffer.from(ABC_HASH, 'hex').toString('latin1'))
})

test('digestMatches compares all of one hash in a column', () => {
  const column = Buffer.concat([Buffer.alloc(64), Buffer.from(ABC_HASH, 'hex'), Buffer.alloc(32)])
  const matches = [0, 1, 2, 3, 4].map((position) => digestMatches(ABC, column, position))
  expect(matches).toEqual([false, false, true, false, false])

  for (let at = 64; at < 96; at++) {
    expect(digestMatches(ABC, column.with(at, column[at] ^ 1), 2), `byte ${at}`).toBe(false)
  }
})

test('asBuffer shares the memory of a view', () => {
  const whole = Uint8Array.of(1, 2, 3, 4)
  const buffer = asBuffer(whole.subarray(1, 3))
  whole[1] = 9
  expect(buffer.toString('hex')).toBe('0903')
})
