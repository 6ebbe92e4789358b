import { expect, test } from 'vitest'
import { IntegrityError, TracehoundError } from '../errors.js'
import { nodeSuite } from './node-suite.js'
import { KEY_NAME, parseRecordedKey, parseVerifierKey, verifierKeyOf } from './verifier-key.js'

// The example key in the documentation of Go's sumdb/note.
const ENCODED = 'ARpc2QcUPDhMQegwxbzhKqiBfsVkmqq/LDE4izWy10TW'
const TEXT = `PeterNeumann+c74f20a3+${ENCODED}`
const PUBLIC_KEY = new Uint8Array(Buffer.from(ENCODED, 'base64').subarray(1))

test('a public key gets the id and the text that Go gives it', () => {
  const key = verifierKeyOf(nodeSuite, 'PeterNeumann', PUBLIC_KEY)
  expect(key).toMatchObject({ text: TEXT, name: 'PeterNeumann', publicKey: PUBLIC_KEY })
  expect([...key.id]).toEqual([0xc7, 0x4f, 0x20, 0xa3])
})

test('a key is read back from its text', () => {
  for (const name of ['PeterNeumann', 'example.com/log', 'n'.repeat(128)]) {
    const key = verifierKeyOf(nodeSuite, name, PUBLIC_KEY)
    expect(parseVerifierKey(nodeSuite, key.text)).toEqual(key)
    expect(parseRecordedKey(nodeSuite, key.text)).toEqual(key)
  }
})

test('a name is up to 128 printable ASCII characters, without a space or a plus', () => {
  const good = ['!', '*,~', 'n'.repeat(128)]
  const bad = ['', 'a b', 'a+b', 'a\n', 'é', '\x7f', 'n'.repeat(129)]
  expect([...good, ...bad].filter((name) => KEY_NAME.test(name))).toEqual(good)
})

test.each([
  ['nothing', ''],
  ['no name', `+c74f20a3+${ENCODED}`],
  ['a space in the name', `Peter Neumann+c74f20a3+${ENCODED}`],
  ['a field before the name', `KEY+${TEXT}`],
  ['an id in capitals', `PeterNeumann+C74F20A3+${ENCODED}`],
  ['a short id', `PeterNeumann+c74f20a+${ENCODED}`],
  ['a short key', TEXT.slice(0, -1)],
  ['a final newline', `${TEXT}\n`],
])('a text with %s does not have the form of a key', (_, text) => {
  expect(() => parseVerifierKey(nodeSuite, text)).toThrow(
    new TracehoundError(
      'invalid_input',
      'a verifier key has the form <name>+<8 hex digits>+<44 base64 characters>',
    ),
  )
})

test.each([
  ['name', TEXT.replace('Peter', 'Petra')],
  ['id', TEXT.replace('c74f', 'c74e')],
  ['algorithm', TEXT.replace('+AR', '+Ah')],
  ['public key', TEXT.replace('10TW', '10TX')],
])('a key whose %s was changed does not match its id', (_, text) => {
  expect(() => parseVerifierKey(nodeSuite, text)).toThrow(
    new TracehoundError('invalid_input', 'the verifier key does not match its own id'),
  )
})

test('a bad key in stored data is an integrity failure', () => {
  expect(() => parseRecordedKey(nodeSuite, 'no key')).toThrow(
    new IntegrityError('a recorded verifier key is malformed'),
  )
})
