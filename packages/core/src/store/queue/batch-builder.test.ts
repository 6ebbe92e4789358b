// What the builder packs on the application's thread is what the store writer reads back.

import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { ANALYSIS, CAPTURE, REPEAT, readRows } from '../thread/batch.js'
import { blockOf, traceNamesOf } from '../thread/row-columns.js'
import { BatchBuilder } from './batch-builder.js'

const MIB = 1024 * 1024
const sha256 = (text) => createHash('sha256').update(text).digest('hex')
const hex = (bytes) => Buffer.from(bytes).toString('hex')

function traceOf(id, evidence, rank = 0, category = 'injection') {
  return { id, rank, category, evidence: Buffer.from(evidence), hashHex: sha256(evidence) }
}

/** Each row as its kind, rank, category number, serial, id, record and evidence. */
function readBack(content) {
  const bytes = Buffer.from(content.rows)
  return readRows(content).map((row) => [
    row.kind,
    row.rank,
    row.category,
    row.serial,
    bytes.toString('utf8', row.idStart, row.recordStart),
    bytes.toString('utf8', row.recordStart, row.evidenceStart),
    bytes.toString('utf8', row.evidenceStart, row.end),
  ])
}

test('rows of every kind come back as they were added', () => {
  const builder = new BatchBuilder()
  builder.addCapture(traceOf('één-€', 'or 1=1', 3), 2 ** 40, Buffer.from('first'))
  builder.addCapture(traceOf('b', '', 1, 'spam'), 1, Buffer.from('second'))
  builder.addCapture(traceOf('c', 'union'), 2, Buffer.from('third'))
  builder.addRepeat(traceOf('d', 'union', 2), 3, 2, Buffer.from('repeat'))
  builder.addAnalysis(1, 1, Buffer.from('analysis'))
  for (const serial of [4, 5, 9]) builder.addDeparture(serial, 'evicted')
  builder.addDeparture(7, 'expired')
  expect(builder.scents).toBe(4)

  const content = builder.take()
  expect(readBack(content)).toEqual([
    [CAPTURE, 3, 0, 2 ** 40, 'één-€', 'first', 'or 1=1'],
    [CAPTURE, 1, 1, 1, 'b', 'second', ''],
    [CAPTURE, 0, 0, 2, 'c', 'third', 'union'],
    [REPEAT, 2, 0, 3, 'd', 'repeat', 'union'],
    [ANALYSIS, 1, 0, 1, '', 'analysis', ''],
  ])
  expect(readRows(content)[3].repeated).toBe(2)
  expect(content.categories).toEqual(['injection', 'spam'])
  expect(content).toMatchObject({ evicted: [4, 2, 9, 1], expired: [7, 1] })
  expect(builder).toMatchObject({ isEmpty: true, scents: 0 })
})

test('captures become a block of all contexts and then all evidence, with their hashes', () => {
  const builder = new BatchBuilder()
  builder.addCapture(traceOf('a', 'AAA'), 0, Buffer.from('x'))
  builder.addCapture(traceOf('b', 'BBBB'), 1, Buffer.from('yy'))
  const content = builder.take()
  const source = new Uint8Array(content.rows)
  const rows = readRows(content)

  const block = blockOf('capture', source, rows)
  expect(Buffer.from(block.bytes).toString()).toBe('xyyAAABBBB')
  expect(block.sizes).toEqual([1, 2, 3, 4])
  expect(hex(block.hashes)).toBe(['x', 'yy', 'AAA', 'BBBB'].map(sha256).join(''))
  expect(hex(traceNamesOf(source, rows))).toBe(sha256('a').slice(0, 16) + sha256('b').slice(0, 16))
})

test('a row that is larger than the buffer gets a batch of its own', () => {
  const builder = new BatchBuilder()
  const evidence = 'e'.repeat(2 * MIB)
  builder.addAnalysis(0, 0, Buffer.from('small'))
  expect(builder.fits(evidence.length)).toBe(false)

  builder.take()
  expect(builder.fits(evidence.length)).toBe(true)
  builder.addCapture(traceOf('big', evidence), 1, Buffer.from('context'))
  expect(readBack(builder.take())).toEqual([[CAPTURE, 0, 0, 1, 'big', 'context', evidence]])
})

test('a wipe clears the buffers that came back, and spares the rows that are waiting', () => {
  const builder = new BatchBuilder()
  builder.addCapture(traceOf('old', 'secret'.repeat(100_000)), 0, Buffer.from('context'))
  const sent = builder.take()
  builder.recycle(sent.rows)
  builder.addCapture(traceOf('new', 'waiting'), 1, Buffer.from('context'))
  expect(Buffer.from(sent.rows).includes('secret')).toBe(true)

  builder.wipe()
  expect(Buffer.from(sent.rows).includes('secret')).toBe(false)
  expect(readBack(builder.take())).toEqual([[CAPTURE, 0, 0, 1, 'new', 'context', 'waiting']])
})
