import { expect, test } from 'vitest'
import { isChainFile, isSettings, isState } from './state-shape.js'

const SETTINGS = {
  vaultMaxBytes: 1,
  vaultMaxAgeMs: 2,
  chainMaxBytes: 3,
  chainMaxAgeMs: 4,
  recipients: ['age1'],
}

const CHAIN_FILE = {
  name: '0000000000000000-12',
  start: 0,
  end: 9,
  bytes: 500,
  headBytes: 74,
  firstTime: 1,
  lastTime: 2,
  needs: [[0, 426]],
  sha256: new Uint8Array(32),
}

const STATE = {
  key: 'key',
  settings: SETTINGS,
  openedAt: 1,
  totals: { captured: 1, sightings: 2, gaps: 3 },
  nextSerial: 1,
  nextFile: 1,
  vault: [
    {
      id: 0,
      severity: 'high',
      bytes: 10,
      firstTime: 1,
      lastTime: 2,
      lastIndex: 3,
      serialEnd: 1,
      held: [0, 5],
      emptied: false,
    },
  ],
  chain: [CHAIN_FILE],
  pending: { unlink: ['vault/0000000000000001'], zero: [{ file: 0, ranges: [5, 5] }] },
}

/** Yields a copy of `value` for each field in it, at any depth, with that one field replaced. */
function* replacingEachField(value, replacement, path = '') {
  if (typeof value !== 'object' || value instanceof Uint8Array) return
  for (const [key, field] of Object.entries(value)) {
    const withField = (next) => Object.assign(structuredClone(value), { [key]: next })
    yield { path: `${path}/${key}`, copy: withField(replacement) }
    for (const inner of replacingEachField(field, replacement, `${path}/${key}`)) {
      yield { path: inner.path, copy: withField(inner.copy) }
    }
  }
}

const acceptedWith = (replacement) =>
  [...replacingEachField(STATE, replacement)]
    .filter(({ copy }) => isState(copy))
    .map(({ path }) => path)

test('a whole state, and its parts, have their shapes', () => {
  expect(isState(STATE)).toBe(true)
  expect(isSettings(SETTINGS)).toBe(true)
  expect(isChainFile(CHAIN_FILE)).toBe(true)
})

test('every field is checked', () => {
  expect(acceptedWith(null)).toEqual([])
  // A jump of the clock can move a file's times to before the Unix epoch.
  expect(acceptedWith(-1)).toEqual(
    ['vault', 'chain'].flatMap((list) => [`/${list}/0/firstTime`, `/${list}/0/lastTime`]),
  )
})

test("only a chain file's hash may be absent", () => {
  expect(acceptedWith(undefined)).toEqual(['/chain/0/sha256'])
})

test('only the key and the recipients may be any text', () => {
  expect(acceptedWith('text')).toEqual(['/key', '/settings/recipients/0'])
})

test("a chain file's name cannot lead out of its directory", () => {
  const start = '0'.repeat(16)
  const good = [start, `${start}-1`, `${start}-123`]
  const bad = ['0', `${start}0`, `${start}-`, `${start}-x`, `../${start}`, `${start}/..`, [start]]
  expect([...good, ...bad].filter((name) => isChainFile({ ...CHAIN_FILE, name }))).toEqual(good)
})

test('only chain files and vault files can be pending deletion', () => {
  const good = ['chain/0000000000000000-12', 'vault/0000000000000001']
  const bad = ['checkpoint', 'chain/', 'other/1', '../vault/1', 'vault/1/..', 'vault/../../key']
  const isAccepted = (path) => isState({ ...STATE, pending: { unlink: [path], zero: [] } })
  expect([...good, ...bad].filter(isAccepted)).toEqual(good)
})
