import { describe, expect, test } from 'vitest'
import { IntegrityError } from '../errors.js'
import { blockBytes, decodeEntry, hasBlock, isRuns, recordOffsets } from './entry.js'
import { pack } from './messagepack.js'

const MALFORMED = new IntegrityError('the entry is malformed, or of an unknown type')

const bytes = (length) => new Uint8Array(length).fill(7)
const blockOf = (records) => ({
  offset: 100,
  sizes: Array(records).fill(10),
  hashes: bytes(32 * records),
})

const HEADER = { v: 2, index: 3, time: 1_700_000_000_000, prev: bytes(32) }
const SETTINGS = {
  vaultMaxBytes: 1,
  vaultMaxAgeMs: 2,
  chainMaxBytes: 3,
  chainMaxAgeMs: 4,
  recipients: [],
}
const STATE = {
  key: 'key',
  settings: SETTINGS,
  openedAt: 0,
  totals: { captured: 0, sightings: 0, gaps: 0 },
  nextSerial: 0,
  nextFile: 0,
  vault: [],
  chain: [],
  pending: { unlink: [], zero: [] },
}
const CHAIN_FILE = {
  name: '0000000000000000-3',
  start: 0,
  end: 2,
  bytes: 37,
  headBytes: 37,
  firstTime: 1,
  lastTime: 2,
  needs: [],
}
const ACCESS = {
  required: { targets: [{ log: 'log', serials: [0, 2] }], format: 'html', payloads: true },
  optional: { digest: bytes(32), note: 2 },
}
const HOLD = { required: { file: 0, ranges: [0, 5] }, optional: { note: 2 } }

/** The fields of each type of entry. */
const SAMPLES = {
  segment: { required: { state: STATE, frontier: [bytes(32)] } },
  open: { required: { settings: SETTINGS } },
  close: { required: {} },
  recover: {
    required: { fragments: [{ file: 'vault/0', offset: 1, length: 2, sha256: 'ab', kept: true }] },
  },
  vault: { required: { file: 0, severity: 'low' }, optional: { key: bytes(200) } },
  capture: {
    required: {
      file: 0,
      block: blockOf(6),
      category: 'injection',
      severity: 'high',
      serials: [4, 5, 6],
      names: bytes(24),
    },
  },
  sighting: { required: { file: 0, block: blockOf(2), serials: [4, 4], names: bytes(16) } },
  analysis: { required: { file: 0, block: blockOf(2), serials: [4, 5] } },
  gap: {
    required: { reason: 'pressure', severity: 'low', count: 9, from: 1, to: 2 },
    optional: { file: 0, block: blockOf(2) },
  },
  note: {
    required: {
      file: 0,
      block: { ...blockOf(1), sealed: { key: 1, iv: bytes(16), hashes: bytes(32) } },
    },
    optional: { replaces: 2 },
  },
  evict: { required: { serials: [0, 2] } },
  expire: { required: { serials: [0, 2] } },
  reveal: ACCESS,
  export: ACCESS,
  erase: { required: { file: 0, ranges: [0, 5], reason: 'request' }, optional: { note: 2 } },
  purge: {
    required: { targets: [{ log: 'log', file: 0, ranges: [0, 5] }] },
    optional: { note: 2 },
  },
  hold: HOLD,
  release: HOLD,
  drop: { required: { file: 0, reason: 'cap' }, optional: { unshipped: true, note: 2 } },
  prune: { required: { chain: CHAIN_FILE } },
  swept: { required: {} },
  rotate: { required: { key: 'key' } },
  clock: {
    required: {
      clock: { boot: 'ab', bootedAt: -5, unmeasured: { from: 1, to: 2 }, jumpedMs: -7 },
      jumpMs: -7,
    },
    optional: { after: 1 },
  },
}

const decode = (entry) => decodeEntry(pack(entry))
const fieldsOf = (type) => ({ ...SAMPLES[type].required, ...SAMPLES[type].optional })
const sample = (type, changes) => ({ ...HEADER, type, ...fieldsOf(type), ...changes })

function without(entry, field) {
  const { [field]: _, ...rest } = entry
  return rest
}

/** Yields a copy of `value` for each field in it, at any depth, with that one field set to -1.5. */
function* spoilingEachField(value) {
  if (typeof value !== 'object' || value instanceof Uint8Array) return
  for (const [key, field] of Object.entries(value)) {
    for (const spoiled of [-1.5, ...spoilingEachField(field)]) {
      yield Object.assign(structuredClone(value), { [key]: spoiled })
    }
  }
}

describe.each(Object.keys(SAMPLES))('an entry of type %s', (type) => {
  const { required } = SAMPLES[type]

  test('is decoded with or without its optional fields, and with unknown ones', () => {
    for (const entry of [sample(type), { ...HEADER, type, ...required }, sample(type, { x: 1 })]) {
      expect(decode(entry)).toEqual(entry)
    }
  })

  test('is refused if a required field is missing, or any field is wrong', () => {
    for (const field of Object.keys(required)) {
      expect(() => decode(without(sample(type), field)), field).toThrow(MALFORMED)
    }
    for (const fields of spoilingEachField(fieldsOf(type))) {
      expect(() => decode(sample(type, fields))).toThrow(MALFORMED)
    }
  })
})

test('an entry needs a header', () => {
  const close = sample('close')
  const bad = [
    null,
    [close],
    without(close, 'index'),
    { ...close, time: -1 },
    { ...close, prev: bytes(31) },
  ]
  for (const value of bad) {
    expect(() => decode(value)).toThrow(new IntegrityError('the entry has no valid header'))
  }
})

test('another version is named as such, whatever the type', () => {
  for (const v of [0, 3, '1', null]) {
    expect(() => decode({ ...HEADER, v, type: 'later' })).toThrow(
      new IntegrityError('the entry is not of format 1 or 2; a later release may have written it'),
    )
  }
})

test('format 1 has every type but the clock', () => {
  expect(decode(sample('gap', { v: 1 })).v).toBe(1)
  expect(() => decode(sample('clock', { v: 1 }))).toThrow(MALFORMED)
})

test('a block that is null is malformed', () => {
  expect(() => decode(sample('close', { block: null }))).toThrow(MALFORMED)
})

test('an unknown type is refused', () => {
  for (const type of ['later', 'toString', 'constructor', ['close'], null]) {
    expect(() => decode({ ...HEADER, type })).toThrow(MALFORMED)
  }
})

test('an unknown reason is accepted', () => {
  for (const type of ['gap', 'erase', 'drop']) {
    expect(decode(sample(type, { reason: 'later' })).reason).toBe('later')
  }
})

const encrypted = (changes) => ({
  block: { ...blockOf(1), sealed: { key: 1, iv: bytes(16), hashes: bytes(32), ...changes } },
})

test.each([
  ['a hash too few', sample('note', { block: { ...blockOf(2), hashes: bytes(32) } })],
  ['a hash too many', sample('note', { block: { ...blockOf(2), hashes: bytes(96) } })],
  ['a stored hash too many', sample('note', encrypted({ hashes: bytes(64) }))],
  ['a short IV', sample('note', encrypted({ iv: bytes(15) }))],
  ['an IV that is text', sample('note', encrypted({ iv: 'x'.repeat(16) }))],
  ['a block in no file', without(sample('gap'), 'file')],
  ['a bad block on a type that has none', sample('hold', { block: { ...blockOf(1), offset: -1 } })],
  ['captures without their evidence', sample('capture', { block: blockOf(3) })],
  ['captures with a name too few', sample('capture', { names: bytes(16) })],
  ['sightings with a record too many', sample('sighting', { block: blockOf(3) })],
  ['sightings with a name too many', sample('sighting', { names: bytes(24) })],
  ['analyses with a record too few', sample('analysis', { block: blockOf(1) })],
  ['an unknown severity', sample('capture', { severity: 'severe' })],
  ['a category with a colon', sample('capture', { category: 'a:b' })],
  ['half a run', sample('evict', { serials: [0, 2, 5] })],
])('an entry with %s is refused', (_, entry) => {
  expect(() => decode(entry)).toThrow(MALFORMED)
})

test('runs are whole pairs of counts', () => {
  const values = [[], [0, 2], [0, 2, 5, 1], [0], [0, -2], 'ab']
  expect(values.map(isRuns)).toEqual([true, true, true, false, false, false])
})

test('hasBlock picks the entries that add records', () => {
  const types = Object.keys(SAMPLES).filter((type) => hasBlock(sample(type)))
  expect(types).toEqual(['capture', 'sighting', 'analysis', 'gap', 'note'])
  expect(hasBlock(without(sample('gap'), 'block'))).toBe(false)
})

test("a block's records lie end to end from its offset", () => {
  const block = { offset: 100, sizes: [5, 0, 20, 7] }
  expect(recordOffsets(block)).toEqual([100, 105, 105, 125])
  expect(blockBytes(block)).toBe(32)
})
