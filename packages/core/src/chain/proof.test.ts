import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { IntegrityError, TracehoundError } from '../errors.js'
import { pack } from './messagepack.js'
import { nodeSuite } from './node-suite.js'
import { checkProof, formatProof } from './proof.js'
import { Signer } from './signer.js'

const LOG = '0123456789abcdef'
const ENTRY = { v: 1, index: 12, time: 5, type: 'close', prev: new Uint8Array(32) }
const NO_HEADER = 'the proof does not begin with c2sp.org/tlog-proof@v1, or has no checkpoint'
const PATH = [Buffer.alloc(32, 1), Buffer.alloc(32, 2)]

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest()
const base64 = (bytes) => Buffer.from(bytes).toString('base64')

/** Proves the last of 13 leaves, whose path is the hash of leaves 8 to 11 and that of 0 to 7. */
function prove(entry = ENTRY) {
  const bytes = pack(entry)
  const leaf = sha256(Buffer.of(0), bytes)
  const root = sha256(Buffer.of(1), PATH[1], sha256(Buffer.of(1), PATH[0], leaf))
  const signer = Signer.generate('app')
  const checkpoint = signer.signCheckpoint(LOG, { size: 13, root })
  return {
    checkpoint,
    text: formatProof(bytes, 12, PATH, checkpoint),
    check: (text) => checkProof(nodeSuite, text, [signer.key]),
  }
}

test('a proof is the header, the entry, its index, its path and the checkpoint', () => {
  expect(formatProof(Uint8Array.of(1, 2, 3), 7, PATH, 'note\n')).toBe(
    `c2sp.org/tlog-proof@v1\nextra AQID\nindex 7\n${base64(PATH[0])}\n${base64(PATH[1])}\n\nnote\n`,
  )
})

test('a sound proof gives its entry and its checkpoint', () => {
  const { text, check, checkpoint } = prove()
  const proven = check(text)
  expect(proven.entry).toEqual(ENTRY)
  expect(proven.checkpoint).toMatchObject({ log: LOG, size: 13, text: checkpoint })
})

test.each([
  ['another header', '@v1', '@v2', NO_HEADER],
  ['no checkpoint', /\n\n.*/s, '\n', NO_HEADER],
  ['only a header', /\nextra.*?\n\n/s, '\n\n', 'the proof has no extra line'],
  ['no extra line', /extra .*\n/, '', 'the proof has no extra line'],
  ['nothing after the extra line', /\nindex.*?\n\n/s, '\n\n', 'the proof has no index line'],
  ['an indented index', 'index 12', ' index 12', 'the proof has no index line'],
  ['a leading zero', 'index 12', 'index 012', 'the proof has no index line'],
  ['an index of 16 digits', 'index 12', `index ${'1'.repeat(16)}`, 'the proof has no index line'],
  ['an entry that is not base64', 'extra ', 'extra !', 'the extra line is not base64'],
  ['a short hash', base64(PATH[0]), 'AQID', 'a hash of the path is not 32 bytes long'],
  ['a changed checkpoint', '\n13\n', '\n14\n', "the checkpoint's signature is wrong"],
])('a proof with %s is refused', (...[, from, to, message]) => {
  const { text, check } = prove()
  expect(() => check(text.replace(from, to))).toThrow(new IntegrityError(message))
})

test('a changed entry, index or path is not in the tree, and the error says where', () => {
  const { text, check } = prove()
  const notInTree = (entry) =>
    new IntegrityError('the entry is not in the signed tree', { log: LOG, entry })
  const otherEntry = `extra ${base64(pack({ ...ENTRY, time: 6 }))}`
  const longPath = `\n${base64(PATH[0])}`.repeat(100)

  expect(() => check(text.replace(/extra .*/, otherEntry))).toThrow(notInTree(12))
  expect(() => check(text.replace('index 12', 'index 0'))).toThrow(notInTree(0))
  expect(() => check(text.replace(base64(PATH[0]), base64(PATH[1])))).toThrow(notInTree(12))
  expect(() => check(text.replace('\n\n', `${longPath}\n\n`))).toThrow(notInTree(12))
})

test.each([7, 123, 999_999_999_999_999])('an index of %i is read whole', (entry) => {
  const { text, check } = prove()
  expect(() => check(text.replace('index 12', `index ${entry}`))).toThrow(
    new IntegrityError('the entry is not in the signed tree', { log: LOG, entry }),
  )
})

test('no more than 65 lines of a path are read', () => {
  const { text, check } = prove()
  const withJunkAtLine = (line) => {
    const filler = `\n${base64(PATH[0])}`.repeat(line - 1 - PATH.length)
    return text.replace('\n\n', `${filler}\n!\n\n`)
  }
  expect(() => check(withJunkAtLine(65))).toThrow('a hash of the path is not base64')
  expect(() => check(withJunkAtLine(66))).toThrow('the entry is not in the signed tree')
})

test('a signed entry must give its own index', () => {
  const { text, check } = prove({ ...ENTRY, index: 11 })
  expect(() => check(text)).toThrow(
    new IntegrityError('the entry gives another index', { log: LOG, entry: 12 }),
  )
})

test('a signed entry must be well formed', () => {
  const { text, check } = prove({ ...ENTRY, type: 'later' })
  expect(() => check(text)).toThrow(
    new IntegrityError('the entry is malformed, or of an unknown type'),
  )
})

test('a proof by another key is refused', () => {
  expect(() => prove().check(prove().text)).toThrow(
    new TracehoundError('unknown_key', 'the checkpoint is not signed by a trusted key'),
  )
})

test('a text of more than 32 Mi characters is refused before it is parsed', () => {
  const check = (length) => checkProof(nodeSuite, 'x'.repeat(length), [])
  expect(() => check(2 ** 25)).toThrow(new IntegrityError(NO_HEADER))
  expect(() => check(2 ** 25 + 1)).toThrow(new IntegrityError('the proof is too long'))
})
