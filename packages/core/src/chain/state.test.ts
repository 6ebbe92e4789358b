import { describe, expect, test } from 'vitest'
import { IntegrityError } from '../errors.js'
import {
  applyEntry,
  emptyState,
  fileName,
  findVaultFile,
  vaultFileNeeding,
  vaultPath,
} from './state.js'

const SETTINGS = {
  vaultMaxBytes: 1,
  vaultMaxAgeMs: 2,
  chainMaxBytes: 3,
  chainMaxAgeMs: 4,
  recipients: [],
}
const FRAME_BYTES = 100

/** A log that has its first `segment` entry. Entry number n has the time 1000 + n, unless given. */
function newLog() {
  const state = emptyState('first key', SETTINGS)
  let index = 0
  const apply = (body, frameBytes = FRAME_BYTES) => {
    applyEntry(state, { v: 1, index, time: 1000 + index, ...body }, frameBytes)
    index++
  }
  apply({ type: 'segment' })
  return { state, apply }
}

/** A log of three entries, which has begun the vault files 0 and 1. */
function logWithVault() {
  const log = newLog()
  log.apply({ type: 'vault', file: 0, severity: 'low' })
  log.apply({ type: 'vault', file: 1, severity: 'high' })
  return log
}

const records = (file, offset, ...sizes) => ({ file, block: { offset, sizes } })

test('file names have 16 digits, so that they sort by number', () => {
  expect(fileName(42)).toBe('0000000000000042')
  expect(fileName(Number.MAX_SAFE_INTEGER)).toBe('9007199254740991')
  expect(vaultPath(7)).toBe('vault/0000000000000007')
})

test('an empty state has only its key and its settings', () => {
  expect(emptyState('key', SETTINGS)).toEqual({
    key: 'key',
    settings: SETTINGS,
    openedAt: 0,
    totals: { captured: 0, sightings: 0, gaps: 0 },
    nextSerial: 0,
    nextFile: 0,
    vault: [],
    chain: [],
    pending: { unlink: [], zero: [] },
  })
})

describe('chain files', () => {
  test('begin with a segment entry, and each entry lengthens the last one', () => {
    const { state, apply } = newLog()
    apply({ type: 'close' }, 7)
    apply({ type: 'segment' }, 50)
    apply({ type: 'close', time: 2000 }, 8)
    apply({ type: 'close', time: 1500 }, 9)

    expect(state.chain).toEqual([
      {
        name: '0000000000000000',
        start: 0,
        end: 2,
        bytes: 107,
        headBytes: 100,
        firstTime: 1000,
        lastTime: 1001,
        needs: [],
      },
      {
        name: '0000000000000002',
        start: 2,
        end: 5,
        bytes: 67,
        headBytes: 50,
        firstTime: 1002,
        lastTime: 2000,
        needs: [],
      },
    ])
  })

  test('count the bytes that each vault file needs', () => {
    const { state, apply } = logWithVault()
    apply({ type: 'note', ...records(0, 0, 5) }, 11)
    apply({ type: 'hold', file: 1, ranges: [] }, 22)
    apply({ type: 'gap', count: 1 }, 33)
    expect(state.chain[0].needs).toEqual([
      [0, 111],
      [1, 122],
    ])
  })

  test('keep an entry for the vault file that it names, unless it drops that file', () => {
    expect(vaultFileNeeding({ type: 'erase', file: 0 })).toBe(0)
    expect(vaultFileNeeding({ type: 'drop', file: 0 })).toBeUndefined()
    expect(vaultFileNeeding({ type: 'gap' })).toBeUndefined()
  })
})

describe('vault files', () => {
  test('begin with a vault entry for the next id', () => {
    const { state } = logWithVault()
    expect(state.nextFile).toBe(2)
    expect(findVaultFile(state, 0).severity).toBe('low')
    expect(findVaultFile(state, 2)).toBeUndefined()
    expect(findVaultFile(state, 1)).toEqual({
      id: 1,
      severity: 'high',
      bytes: 0,
      firstTime: 1002,
      lastTime: 1002,
      lastIndex: 2,
      serialEnd: 0,
      held: [],
      emptied: false,
    })
  })

  test('are unchanged by a new data key', () => {
    const { state, apply } = logWithVault()
    const before = structuredClone(state.vault)
    apply({ type: 'vault', file: 1, severity: 'high', key: new Uint8Array(1) })
    expect(state.vault).toEqual(before)
    expect(state.nextFile).toBe(2)
  })

  test.each([
    ['skips an id', { type: 'vault', file: 3, severity: 'low' }],
    ['uses the next id before it begins', { type: 'note', ...records(2, 0, 5) }],
    ['drops a file that never began', { type: 'drop', file: 9 }],
  ])('refuse an entry that %s', (_, body) => {
    expect(() => logWithVault().apply(body)).toThrow(
      new IntegrityError('the entry names a vault file that is not there'),
    )
  })

  test('grow by each block, and keep their latest time', () => {
    const { state, apply } = logWithVault()
    apply({ type: 'note', ...records(0, 0, 5, 6), time: 2000 })
    apply({ type: 'gap', ...records(0, 11, 7), count: 1, time: 1500 })
    apply({ type: 'hold', file: 0, ranges: [], time: 3000 })
    expect(state.vault).toMatchObject([
      { bytes: 18, firstTime: 1001, lastTime: 2000, lastIndex: 4 },
      { bytes: 0, lastIndex: 2 },
    ])
  })

  test.each([4, 6])('refuse a block at offset %i when they have 5 bytes', (offset) => {
    const { apply } = logWithVault()
    apply({ type: 'note', ...records(0, 0, 5) })
    expect(() => apply({ type: 'note', ...records(0, offset, 5) })).toThrow(
      new IntegrityError("the entry's records do not follow the ones before"),
    )
  })

  test('keep the ranges that are held and not released', () => {
    const { state, apply } = logWithVault()
    apply({ type: 'hold', file: 0, ranges: [20, 10] })
    apply({ type: 'hold', file: 0, ranges: [0, 5, 25, 10] })
    expect(state.vault[0].held).toEqual([0, 5, 20, 15])

    apply({ type: 'release', file: 0, ranges: [0, 22] })
    expect(state.vault.map((file) => file.held)).toEqual([[22, 13], []])
    expect(state.pending).toEqual({ unlink: [], zero: [] })
  })
})

describe('serials and totals', () => {
  test('captures, sightings and gaps each add to their own total', () => {
    const { state, apply } = logWithVault()
    for (const offset of [0, 2]) {
      apply({ type: 'capture', ...records(0, offset, 1), serials: [0, 1] })
      apply({ type: 'sighting', ...records(0, offset + 1, 1), serials: [0, 0, 1] })
      apply({ type: 'gap', count: 10 })
    }
    expect(state.totals).toEqual({ captured: 4, sightings: 6, gaps: 20 })
    expect(state.settings).toBe(SETTINGS)
  })

  test("only captures raise their vault file's highest serial", () => {
    const { state, apply } = logWithVault()
    apply({ type: 'capture', ...records(0, 0, 1), serials: [7, 5] })
    apply({ type: 'capture', ...records(0, 1, 1), serials: [3] })
    apply({ type: 'sighting', ...records(0, 2, 1), serials: [20] })
    expect(state.vault.map((file) => file.serialEnd)).toEqual([8, 0])
  })

  test.each([
    [{ type: 'capture', ...records(0, 0, 1), serials: [0] }, 1],
    [{ type: 'capture', ...records(0, 0), serials: [] }, 0],
    [{ type: 'sighting', ...records(0, 0, 1), serials: [3, 9, 4] }, 10],
    [{ type: 'analysis', ...records(0, 0, 1), serials: [3, 9, 4] }, 10],
    [{ type: 'evict', serials: [1, 2, 5, 1, 10, 3] }, 13],
    [{ type: 'expire', serials: [1, 2, 5, 1, 10, 3] }, 13],
    [{ type: 'evict', serials: [] }, 0],
    [{ type: 'export', targets: [{ log: 'another', serials: [10, 3] }] }, 0],
  ])('entry %# uses up the serials of this log that it names', (body, nextSerial) => {
    const { state, apply } = logWithVault()
    apply(body)
    expect(state.nextSerial).toBe(nextSerial)
    apply({ type: 'close' })
    expect(state.nextSerial).toBe(nextSerial)
  })

  test('an entry with far too many rows does not overflow the stack', () => {
    const { state, apply } = logWithVault()
    apply({ type: 'sighting', ...records(0, 0, 1), serials: Array(1_000_000).fill(4) })
    expect(state.nextSerial).toBe(5)
  })
})

test('an open entry sets the settings, and a rotate entry sets the key', () => {
  const { state, apply } = newLog()
  const settings = { ...SETTINGS, vaultMaxBytes: 99 }
  apply({ type: 'open', settings })
  expect(state).toMatchObject({ key: 'first key', settings, openedAt: 1001 })
  apply({ type: 'rotate', key: 'second key' })
  expect(state).toMatchObject({ key: 'second key', settings, openedAt: 1001 })
})

describe('removals', () => {
  test.each([
    ['request', false],
    ['clear', true],
    ['cap', true],
    ['age', true],
  ])('an erasure for the reason %s is pending, and sets emptied to %s', (reason, emptied) => {
    const { state, apply } = logWithVault()
    apply({ type: 'erase', file: 1, ranges: [0, 5], reason })
    expect(state.pending).toEqual({ unlink: [], zero: [{ file: 1, ranges: [0, 5] }] })
    expect(state.vault.map((file) => file.emptied)).toEqual([false, emptied])
  })

  test('a dropped file is pending deletion, and no longer needs any chain file', () => {
    const { state, apply } = logWithVault()
    apply({ type: 'segment' })
    apply({ type: 'note', ...records(0, 0, 5) })
    apply({ type: 'drop', file: 0, reason: 'cap' })

    expect(state.vault.map((file) => file.id)).toEqual([1])
    expect(state.nextFile).toBe(2)
    expect(state.pending).toEqual({ unlink: ['vault/0000000000000000'], zero: [] })
    expect(state.chain.map((file) => file.needs)).toEqual([[[1, FRAME_BYTES]], []])
  })

  test('only a swept entry ends what is pending', () => {
    const { state, apply } = logWithVault()
    apply({ type: 'erase', file: 0, ranges: [0, 5], reason: 'request' })
    apply({ type: 'drop', file: 1, reason: 'age' })
    apply({ type: 'rotate', key: 'second key' })
    expect(state.pending).toMatchObject({ unlink: { length: 1 }, zero: { length: 1 } })
    apply({ type: 'swept' })
    expect(state.pending).toEqual({ unlink: [], zero: [] })
  })
})

describe('pruning', () => {
  /** Its chain files start at 0, 3, 4, 5 and 6. */
  function logOfFiveFiles() {
    const log = logWithVault()
    for (let count = 0; count < 4; count++) log.apply({ type: 'segment' })
    return log
  }

  const prunedFile = (start, end) => ({ name: 'pruned', start, end, needs: [[1, 40]] })

  test('puts one file in the place of those in its range, which are pending deletion', () => {
    const { state, apply } = logOfFiveFiles()
    apply({ type: 'prune', chain: prunedFile(3, 5) })

    expect(state.chain.map((file) => file.start)).toEqual([0, 3, 5, 6])
    expect(state.chain[1]).toEqual(prunedFile(3, 5))
    expect(state.pending.unlink).toEqual(['chain/0000000000000003', 'chain/0000000000000004'])
  })

  test('leaves the entry unchanged when the state changes later', () => {
    const { state, apply } = logOfFiveFiles()
    const chain = prunedFile(0, 3)
    apply({ type: 'prune', chain })
    state.chain[0].needs[0][1]++
    apply({ type: 'drop', file: 1, reason: 'cap' })
    expect(chain).toEqual(prunedFile(0, 3))
  })

  test.each([
    ['no file', 1, 3],
    ['the file that is being written', 5, 7],
  ])('refuses a range that has %s', (_, start, end) => {
    expect(() => logOfFiveFiles().apply({ type: 'prune', chain: prunedFile(start, end) })).toThrow(
      new IntegrityError('the entry prunes the wrong chain files'),
    )
  })
})
