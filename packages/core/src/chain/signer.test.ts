import { createPrivateKey, createPublicKey, sign, verify } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { IntegrityError, TracehoundError } from '../errors.js'
import { checkCheckpoint, parseCheckpoint } from './checkpoint.js'
import { nodeSuite } from './node-suite.js'
import { Signer } from './signer.js'
import { verifierKeyOf } from './verifier-key.js'

// The example key pair in the documentation of Go's sumdb/note.
const SECRET = 'PRIVATE+KEY+PeterNeumann+c74f20a3+AYEKFALVFGyNhPJEMzD1QIDr+Y7hfZx09iUvxdXHKDFz'
const VERIFIER = 'PeterNeumann+c74f20a3+ARpc2QcUPDhMQegwxbzhKqiBfsVkmqq/LDE4izWy10TW'

const keyBytesOf = (text) => Buffer.from(text.slice(-44), 'base64').toString('base64url', 1)
const JWK = { kty: 'OKP', crv: 'Ed25519', d: keyBytesOf(SECRET), x: keyBytesOf(VERIFIER) }

const LOG = '0123456789abcdef'
const HEAD = { size: 42, root: new Uint8Array(32).fill(7) }
const NOT_A_KEY =
  'the file is not a signing key (PRIVATE+KEY+...); "tracehound key generate" makes one'

const parse = (text) => Signer.parse(text, 'the file')

describe('a key file', () => {
  test("is read and written as Go's signer key", () => {
    const signer = parse(SECRET)
    expect(signer.key.text).toBe(VERIFIER)
    expect(signer.lineage).toEqual([VERIFIER])
    expect(signer.secretText()).toBe(`${SECRET}\n`)
  })

  test('keeps its handovers, whatever white space an editor adds', () => {
    const signer = parse(SECRET).successor().successor()
    const text = signer.secretText()
    for (const edited of [text, ` ${text.replaceAll('\n', ' \r\n\r\n')}`]) {
      expect(parse(edited).lineage).toEqual(signer.lineage)
      expect(parse(edited).secretText()).toBe(text)
    }
  })

  test.each([
    ['nothing', ''],
    ['a verifier key', VERIFIER],
    ['text before the key', `x${SECRET}`],
    ['text after the key', `${SECRET}x`],
    ['a short seed', SECRET.slice(0, -1)],
    ['another algorithm', SECRET.replace('+AY', '+Ao')],
    ['a space in the name', SECRET.replace('Peter', 'Peter ')],
    ['the wrong id', SECRET.replace('c74f', 'c74e')],
  ])('is refused if it holds %s', (_, text) => {
    expect(() => parse(text)).toThrow(new TracehoundError('invalid_option', NOT_A_KEY))
  })

  test('is refused if its name is not valid, even with the id that fits the name', () => {
    const { id } = verifierKeyOf(nodeSuite, 'my app', parse(SECRET).key.publicKey)
    const text = SECRET.replace(
      'PeterNeumann+c74f20a3',
      `my app+${Buffer.from(id).toString('hex')}`,
    )
    expect(() => parse(text)).toThrow(new TracehoundError('invalid_option', NOT_A_KEY))
  })

  test('is refused if its handovers lead to another key', () => {
    const [, handover] = parse(SECRET).successor().secretText().split('\n')
    expect(() => parse(`${SECRET}\n${handover}`)).toThrow(
      new TracehoundError('invalid_option', NOT_A_KEY),
    )
  })

  test('is refused, with the cause, if a handover is damaged', () => {
    const cause = new IntegrityError('a key handover is malformed')
    expect(() => parse(`${SECRET}\njunk`)).toThrow(
      new TracehoundError('invalid_option', NOT_A_KEY, { cause }),
    )
  })
})

describe('a generated key', () => {
  test('is new each time, and is named tracehound unless a name is given', () => {
    expect(Signer.generate().key.name).toBe('tracehound')
    expect(Signer.generate('example.com/app').key.name).toBe('example.com/app')
    expect(Signer.generate().key.text).not.toBe(Signer.generate().key.text)
  })

  test('is read back from its text', () => {
    const signer = Signer.generate()
    expect(parse(signer.secretText()).lineage).toEqual([signer.key.text])
  })

  test('must have a valid name', () => {
    expect(() => Signer.generate('my app')).toThrow(
      new TracehoundError(
        'invalid_option',
        'a key name is up to 128 printable ASCII characters, with no space or plus',
      ),
    )
  })
})

test('a checkpoint is its three lines, and a signature of them after the key id', () => {
  const signer = parse(SECRET)
  const note = signer.signCheckpoint(LOG, HEAD)
  const text = `PeterNeumann/${LOG}\n42\n${Buffer.from(HEAD.root).toString('base64')}\n`
  const bytes = Buffer.from(note.split(' ').at(-1), 'base64')
  expect(note).toBe(`${text}\n— PeterNeumann ${bytes.toString('base64')}\n`)
  expect(bytes.toString('hex', 0, 4)).toBe('c74f20a3')

  const publicKey = createPublicKey({ key: JWK, format: 'jwk' })
  expect(verify(null, Buffer.from(text), publicKey, bytes.subarray(4))).toBe(true)
})

describe('a successor', () => {
  test('keeps the name, and signs checkpoints that the first key vouches for', () => {
    const first = parse(SECRET)
    const second = first.successor()
    const third = second.successor()
    const lineage = [VERIFIER, second.key.text, third.key.text]
    expect(new Set(lineage).size).toBe(3)
    expect(third.key.name).toBe('PeterNeumann')
    expect(third.lineage).toEqual(lineage)

    const checkpoint = parseCheckpoint(third.signCheckpoint(LOG, HEAD))
    const keys = checkCheckpoint(nodeSuite, checkpoint, [first.key])
    expect(keys.map((key) => key.text)).toEqual(lineage)
  })

  test('can be made 100 times and no more', () => {
    // Rotating 99 times would check some 5,000 signatures. Handovers from the key to itself are
    // just as valid, and need to be signed only once.
    const message = Buffer.from(`tracehound handover v1\n${VERIFIER}\n${VERIFIER}\n`)
    const signature = sign(null, message, createPrivateKey({ key: JWK, format: 'jwk' }))
    const handover = `handover ${VERIFIER} ${VERIFIER} ${signature.toString('base64')}\n`

    const last = parse(`${SECRET}\n${handover.repeat(99)}`).successor()
    expect(last.lineage).toHaveLength(101)
    expect(() => last.successor()).toThrow(
      new TracehoundError('invalid_input', 'a key can be rotated 100 times'),
    )
  })
})
