import { expect, test } from 'vitest'
import { IntegrityError } from '../errors.js'
import { bytesEqual, cell, concatBytes, fromBase64, toBase64, toHex, utf8 } from './bytes.js'

const bytes = (...values) => Uint8Array.from(values)
const counting = (length) => Uint8Array.from({ length }, (_, at) => at % 251)

test('utf8 encodes characters of every length', () => {
  expect(utf8('aé—😀')).toEqual(bytes(0x61, 0xc3, 0xa9, 0xe2, 0x80, 0x94, 0xf0, 0x9f, 0x98, 0x80))
})

test('concatBytes joins any number of parts', () => {
  expect(concatBytes()).toEqual(bytes())
  expect(concatBytes(bytes(1, 2), bytes(), bytes(3), bytes(4, 5))).toEqual(bytes(1, 2, 3, 4, 5))
})

test('bytesEqual compares the length and every byte', () => {
  expect(bytesEqual(bytes(), bytes())).toBe(true)
  expect(bytesEqual(bytes(1, 2, 3), Buffer.of(1, 2, 3))).toBe(true)
  expect(bytesEqual(bytes(1, 2), bytes(1, 2, 3))).toBe(false)
  expect(bytesEqual(bytes(1, 2, 3), bytes(1, 2))).toBe(false)
  expect(bytesEqual(bytes(1, 2, 3), bytes(0, 2, 3))).toBe(false)
  expect(bytesEqual(bytes(1, 2, 3), bytes(1, 2, 0))).toBe(false)
})

test('cell picks an item of a column, which is a hash unless a width is given', () => {
  const column = counting(96)
  expect(cell(column, 2, 3)).toEqual(bytes(6, 7, 8))
  expect(cell(column, 1)).toEqual(column.slice(32, 64))
})

test('toHex writes two digits for every byte', () => {
  const all = Uint8Array.from({ length: 256 }, (_, at) => at)
  expect(toHex(all)).toBe(Buffer.from(all).toString('hex'))
})

test.each([0, 1, 2, 3, 8191, 8192, 8193, 20_000])('base64 of %i bytes agrees with Node', (size) => {
  const input = Buffer.from(counting(size))
  const text = input.toString('base64')
  expect(toBase64(input)).toBe(text)
  expect(input.equals(fromBase64(text, 'it'))).toBe(true)
  expect(input.equals(fromBase64(text, 'it', size))).toBe(true)
})

test('toBase64 takes more bytes than a call can take arguments', () => {
  expect(toBase64(new Uint8Array(300_000))).toHaveLength(400_000)
})

test.each([
  ['QQ!=', 'the text is not base64'],
  ['-_8=', 'the text is not base64'],
  ['QQ', 'the text is not canonical base64'],
  ['QR==', 'the text is not canonical base64'],
  ['QQ== ', 'the text is not canonical base64'],
  ['', 'the text is not 1 bytes long'],
  ['QUI=', 'the text is not 1 bytes long'],
])('fromBase64 refuses "%s"', (text, message) => {
  expect(() => fromBase64(text, 'the text', 1)).toThrow(new IntegrityError(message))
})
