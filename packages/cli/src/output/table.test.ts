import { expect, test } from 'vitest'
import { tableLines } from './table.js'

test('pads each column to its widest cell, and leaves no spaces at the end of a line', () => {
  const rows = [
    ['a', 'long cell', 'end'],
    ['wider', 'b', ''],
  ]
  expect(tableLines(rows)).toEqual(['a      long cell  end', 'wider  b'])
})

test('shortens a cell of more than 48 characters, except in the last column', () => {
  const fits = 'x'.repeat(48)
  const long = 'y'.repeat(49)
  expect(tableLines([[fits, long, long]])).toEqual([`${fits}  ${'y'.repeat(47)}…  ${long}`])
})

test('measures and shortens a cell after it is escaped', () => {
  const rows = [
    ['\n', 'first'],
    ['a', 'second'],
  ]
  expect(tableLines(rows)).toEqual(['\\x0a  first', 'a     second'])
  expect(tableLines([['\0'.repeat(13), 'end']])).toEqual([`${'\\x00'.repeat(11)}\\x0…  end`])
})

test('a later part of a table keeps the widths of the earlier parts', () => {
  const widths = []
  tableLines([['a wide cell', 'x']], widths)
  expect(tableLines([['a', 'longer']], widths)).toEqual(['a            longer'])
  expect(widths).toEqual([11, 6])
})
