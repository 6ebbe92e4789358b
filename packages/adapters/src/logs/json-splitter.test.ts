// A log must give the same records however its bytes arrive. Seeded records are saved in each
// layout, cut into chunks of random sizes, and compared with what was written.

import { expect, test } from 'vitest'
import { JsonSplitter } from './json-splitter.js'
import { CUT_SHORT, MAX_RECORD_BYTES, TOO_LONG } from './splitter.js'

const SEEDS = 40
const NOT_JSON = 'the record is not valid JSON'
const NOT_A_RECORD = 'the line is not a JSON record'
/** Strings that would mislead a splitter which lost track of being inside one. */
const AWKWARD_TEXTS = ['', '{', '}', '[', ']', '"', '\\', '\\"', '\n{', '}{', '\\u00e9', '\xc3\xa9']

/** Returns a function that gives whole numbers below its argument. */
function seeded(seed) {
  let state = seed
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return (state >>> 8) % below
  }
}

function randomValue(random, depth) {
  const kind = random(depth > 0 ? 4 : 2)
  if (kind === 0) return random(1000)
  if (kind === 1) return AWKWARD_TEXTS[random(AWKWARD_TEXTS.length)]
  if (kind === 2) return Array.from({ length: random(4) }, () => randomValue(random, depth - 1))
  return randomObject(random, depth - 1)
}

function randomObject(random, depth) {
  const entries = Array.from({ length: random(4) }, (_, at) => [
    `${AWKWARD_TEXTS[random(AWKWARD_TEXTS.length)]}${at}`,
    randomValue(random, depth),
  ])
  return Object.fromEntries(entries)
}

/** Feeds a splitter as the reader does. The positions in the result count from the log's start. */
function split(log, nextChunkLength = () => log.length) {
  const splitter = new JsonSplitter()
  const pieces = []
  let used = 0
  let arrived = 0

  const onPiece = ({ start, end, value, broken }) => {
    if (broken) pieces.push({ start: used + start, broken })
    else pieces.push({ start: used + start, end: used + end, value })
  }
  while (arrived < log.length) {
    arrived += nextChunkLength()
    used += splitter.split(log.slice(used, arrived), 'more', onPiece)
  }
  used += splitter.split(log.slice(used), 'end', onPiece)

  expect(used).toBe(log.length)
  return pieces
}

const contentsOf = (pieces) => pieces.map(({ value, broken }) => broken ?? value)
const compact = (records) => records.map((record) => JSON.stringify(record))
const pretty = (records) => records.map((record) => JSON.stringify(record, null, 2))

test.each([
  ['lines', (records) => `${compact(records).join('\n')}\n`],
  ['CRLF and blank lines', (records) => compact(records).join('\r\n\r\n')],
  ['run together', (records) => compact(records).join('')],
  ['an array', (records) => JSON.stringify(records)],
  ['a pretty array', (records) => JSON.stringify(records, null, 2)],
  ['pretty records', (records) => pretty(records).join('\n')],
  ['no indentation', (records) => JSON.stringify(records, null, 1).replace(/^ +/gm, '')],
  ['a syslog prefix', (records) => `waf[7]: ${compact(records).join('\nwaf[7]: ')}\n`],
  ['separators and NULs', (records) => `\0\0\x1e${compact(records).join('\n\x1e')}`],
  ['byte-order marks', (records) => compact(records).join('\n\xef\xbb\xbf')],
])('%s: any chunking gives the records that were written', (_layout, save) => {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const random = seeded(seed)
    const records = Array.from({ length: 1 + random(6) }, () => randomObject(random, 3))
    const log = save(records)

    const pieces = split(log)
    expect(contentsOf(pieces), `seed ${seed}`).toEqual(records)
    expect(pieces.map(({ start, end }) => JSON.parse(log.slice(start, end)))).toEqual(records)

    for (const nextChunkLength of [() => 1, () => 1 + random(8), () => 1 + random(200)]) {
      expect(split(log, nextChunkLength), `seed ${seed}`).toEqual(pieces)
    }
  }
})

test.each([
  ['a line of text', '{"a":1}\nhello\n{"b":2}\n', NOT_A_RECORD],
  ['bad syntax', '{"a":1}\n{"x":oops}{"b":2}\n', NOT_JSON],
  ['brackets that do not pair', '{"a":1}\n{"x":[}]{"y":1}\n{"b":2}\n', NOT_JSON],
  ['a record cut in a string', '{"a":1}\n{"x":"cu\n{"b":2}\n', NOT_JSON],
  ['a record cut after a value', '{"a":1}\n{"x":1,\n{"b":2}\n', NOT_JSON],
  ['a record cut in a list', '{"a":1}\n{"x":[{}\n{"b":2}\n', NOT_JSON],
  ['a pretty record cut short', '{"a":1}\n{\n  "x": {\n    "y": 1,\n{\n  "b": 2\n}\n', NOT_JSON],
  ['a pretty record cut in a string', '{"a":1}\n{\n  "x": "cu\n  "y": 1\n{\n"b": 2}\n', NOT_JSON],
])('%s costs only itself, in chunks of any size', (_damage, log, reason) => {
  for (let chunkLength = 1; chunkLength <= log.length; chunkLength++) {
    const pieces = split(log, () => chunkLength)
    expect(contentsOf(pieces)).toEqual([{ a: 1 }, reason, { b: 2 }])
    expect(pieces[1].start).toBe('{"a":1}\n'.length)
  }
})

test('an unfinished record is awaited until the file ends', () => {
  const log = '{"a":1}\n{"b":'
  expect(new JsonSplitter().split(log, 'idle', () => {})).toBe('{"a":1}\n'.length)
  expect(contentsOf(split(log))).toEqual([{ a: 1 }, CUT_SHORT])
})

test('a record over the limit is rejected before its end has come', () => {
  const pieces = []
  const log = `{"a":"${'x'.repeat(MAX_RECORD_BYTES)}`
  const used = new JsonSplitter().split(log, 'more', (piece) => pieces.push(piece))

  expect(contentsOf(pieces)).toEqual([TOO_LONG])
  expect(used).toBe(log.length)
})

test('escapes beyond ASCII become the bytes of their UTF-8', () => {
  const log = String.raw`{"a":"\u00e9\ud83d\ude00","b":"\\u00e9\u0041"}`
  expect(contentsOf(split(log))).toEqual([{ a: '\xc3\xa9\xf0\x9f\x98\x80', b: '\\u00e9A' }])
})
