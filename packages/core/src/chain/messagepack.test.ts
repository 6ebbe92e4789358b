import { expect, test } from 'vitest'
import { IntegrityError } from '../errors.js'
import { pack, packBorrowed, unpack } from './messagepack.js'

const fromHex = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex')

test.each([
  ['a map, in its shortest form', { a: 1, b: [true, null] }, '82 a161 01 a162 92 c3 c0'],
  ['maps of one shape, each in full', [{ a: 1 }, { a: 2 }], '92 81 a161 01 81 a161 02'],
  ['bytes', Buffer.of(1, 2), 'c4 02 0102'],
  ['a time, as a float', 1_700_000_000_000, 'cb 4278bcfe56800000'],
])('%s is plain MessagePack in both directions', (_, value, hex) => {
  expect(Buffer.from(pack(value))).toEqual(fromHex(hex))
  expect(Buffer.from(packBorrowed(value))).toEqual(fromHex(hex))
  expect(unpack(fromHex(hex))).toEqual(value)
})

test('undefined is written as nil, and not as an extension', () => {
  expect([...pack([undefined])]).toEqual([0x91, 0xc0])
})

test('pack returns memory of its own', () => {
  expect(pack('abc').buffer.byteLength).toBe(4)
})

test('a 64-bit integer is read as a number', () => {
  expect(unpack(fromHex('cf 0000010000000000'))).toBe(2 ** 40)
})

test('binary fields are views of the input', () => {
  const input = Uint8Array.of(0xc4, 1, 7)
  const field = unpack(input)
  input[2] = 8
  expect([...field]).toEqual([8])
})

test.each([
  ['nothing', '', 'MessagePack ends early'],
  ['a second value', '01 01', 'MessagePack does not end where its bytes do'],
  ['a string that is cut short', 'a2 61', 'MessagePack does not end where its bytes do'],
  ['a timestamp', 'd6 ff 00000000', 'MessagePack holds an extension type'],
  ['a map as a key', '81 80 01', 'MessagePack cannot be read'],
])('unpack refuses %s', (_, hex, message) => {
  expect(() => unpack(fromHex(hex))).toThrow(new IntegrityError(message))
})
