import { expect, test } from 'vitest'
import { nodeSuite } from './node-suite.js'
import { evidencePosition, signatureOf, traceNameAt, traceNameOf } from './rows.js'

const column = (width, ...fills) => Buffer.concat(fills.map((fill) => Buffer.alloc(width, fill)))

const capture = {
  type: 'capture',
  category: 'injection',
  serials: [7, 8, 9],
  names: column(8, 0xa0, 0xa1, 0xa2),
  block: { hashes: column(32, 0xc0, 0xc1, 0xc2, 0xe0, 0xe1, 0xe2) },
}

test("a row's evidence comes after the contexts of all rows", () => {
  expect([0, 1, 2].map((row) => evidencePosition(capture, row))).toEqual([3, 4, 5])
})

test("a row's signature is the category and the hash of its evidence", () => {
  expect(signatureOf(capture, 1)).toBe(`injection:${'e1'.repeat(32)}`)
})

test("a trace's name is the first 8 bytes of the hash of its id", () => {
  expect(Buffer.from(traceNameOf(nodeSuite, 'abc')).toString('hex')).toBe('ba7816bf8f01cfea')
})

test('each row has its own name', () => {
  expect(traceNameAt(capture, 1)).toEqual(Buffer.alloc(8, 0xa1))
})
