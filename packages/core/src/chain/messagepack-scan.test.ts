import { expect, test } from 'vitest'
import { IntegrityError } from '../errors.js'
import { endOfValue } from './messagepack-scan.js'

const fromHex = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex')

// The contents are 0xc1 wherever they can be. It is no valid type, so a scan that strays into the
// contents fails.
const filler = (bytes) => 'c1'.repeat(bytes)

const VALUES = {
  'positive fixint': ['00', '7f'],
  fixmap: ['80', '81 01 a1c1', `8f ${'01'.repeat(30)}`],
  fixarray: ['90', '92 01 a1c1', `9f ${'01'.repeat(15)}`],
  fixstr: ['a0', `bf ${filler(31)}`],
  'nil, false and true': ['c0', 'c2', 'c3'],
  bin: ['c4 00', 'c4 02 c1c1', `c5 0102 ${filler(258)}`, `c6 00010203 ${filler(66_051)}`],
  float: [`ca ${filler(4)}`, `cb ${filler(8)}`],
  uint: ['cc c1', 'cd c1c1', `ce ${filler(4)}`, `cf ${filler(8)}`],
  int: ['d0 c1', 'd1 c1c1', `d2 ${filler(4)}`, `d3 ${filler(8)}`],
  str: ['d9 02 c1c1', `da 0102 ${filler(258)}`, 'db 00000002 c1c1'],
  array: ['dc 0000', 'dc 0002 01 a1c1', 'dd 00000002 01 a1c1'],
  map: ['de 0002 01 a1c1 02 a1c1', 'df 00000002 01 a1c1 02 a1c1'],
  'negative fixint': ['e0', 'ff'],
  'nested values': ['82 a161 92 90 81 01 02 a162 c4 01 c1'],
}

test.each(Object.keys(VALUES))('the scan finds the end of %s', (format) => {
  for (const hex of VALUES[format]) {
    const value = fromHex(hex)
    expect(endOfValue(value), hex.slice(0, 20)).toBe(value.length)
    expect(endOfValue(fromHex(`${hex} 01 01`)), hex.slice(0, 20)).toBe(value.length)
  }
})

test('extension types and the unused type are refused, at any depth', () => {
  const error = new IntegrityError('MessagePack holds an extension type')
  for (const type of ['c1', 'c7', 'c8', 'c9', 'd4', 'd5', 'd6', 'd7', 'd8']) {
    expect(() => endOfValue(fromHex(`${type} 00 00`)), type).toThrow(error)
    expect(() => endOfValue(fromHex(`81 01 91 ${type} 00 00`)), type).toThrow(error)
  }
})

test('a missing value is refused, however many were declared', () => {
  const error = new IntegrityError('MessagePack ends early')
  for (const hex of ['', '91', '81 01', '92 a5 00', 'dd ffffffff 01', 'df ffffffff', 'dc 01']) {
    expect(() => endOfValue(fromHex(hex)), hex).toThrow(error)
  }
})

test('a value that is cut short ends past the bytes', () => {
  expect(endOfValue(fromHex('cb 00'))).toBe(9)
  expect(endOfValue(fromHex('c6 ffffffff'))).toBe(5 + 0xffffffff)
  expect(endOfValue(fromHex('c5 01'))).toBe(3 + 256)
})

test.each(['91', '81 01', 'dc 0001', 'de 0001 01'])('%s nests 300 deep and no more', (opening) => {
  const deepest = fromHex(`${opening.repeat(300)} 01`)
  expect(endOfValue(deepest)).toBe(deepest.length)
  expect(() => endOfValue(fromHex(`${opening.repeat(301)} 01`))).toThrow(
    new IntegrityError('MessagePack is nested too deeply'),
  )
})

test.each(['80', '90'])('the empty %s counts as a level of nesting', (empty) => {
  expect(endOfValue(fromHex(`${'91'.repeat(299)} ${empty}`))).toBe(300)
  expect(() => endOfValue(fromHex(`${'91'.repeat(300)} ${empty}`))).toThrow(
    new IntegrityError('MessagePack is nested too deeply'),
  )
})
