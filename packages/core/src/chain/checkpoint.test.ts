import { createPrivateKey, sign } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { IntegrityError, TracehoundError } from '../errors.js'
import { checkCheckpoint, LOG_ID, parseCheckpoint, parseCheckpoints } from './checkpoint.js'
import { nodeSuite } from './node-suite.js'
import { verifierKeyOf } from './verifier-key.js'

const LOG = '0123456789abcdef'
const ROOT = Buffer.alloc(32, 7).toString('base64')

/** A key whose seed is one byte repeated, and which signs any text. */
function testKey(fill, name = 'app') {
  const pkcs8Prefix = Buffer.from('302e020100300506032b657004220420', 'hex')
  const der = Buffer.concat([pkcs8Prefix, Buffer.alloc(32, fill)])
  const privateKey = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' })
  const publicKey = new Uint8Array(Buffer.from(privateKey.export({ format: 'jwk' }).x, 'base64url'))
  return {
    key: verifierKeyOf(nodeSuite, name, publicKey),
    sign: (text) => sign(null, Buffer.from(text), privateKey),
  }
}

function textOf({ origin = `app/${LOG}`, size = '42', root = ROOT, handovers = [] } = {}) {
  return `${[origin, size, root, ...handovers].join('\n')}\n`
}

/** A note with a signature line of the right form, which is enough for the parser. */
const noteOf = (fields) => `${textOf(fields)}\n— app AQID\n`

test('a log id is 16 lower-case hex digits', () => {
  const ids = [LOG, LOG.slice(1), `${LOG}0`, `x${LOG}`, LOG.toUpperCase()]
  expect(ids.filter((id) => LOG_ID.test(id))).toEqual([LOG])
})

describe('parseCheckpoint', () => {
  test('reads every part of a note', () => {
    const signedText = textOf({ origin: `example.com/app/${LOG}`, handovers: ['one', 'two'] })
    const text = `${signedText}\n— app AQID\n— witness BAU=\n`
    expect(parseCheckpoint(text)).toEqual({
      origin: `example.com/app/${LOG}`,
      log: LOG,
      size: 42,
      root: new Uint8Array(32).fill(7),
      handovers: ['one', 'two'],
      text,
      signedText,
      signatures: [
        { name: 'app', bytes: Uint8Array.of(1, 2, 3) },
        { name: 'witness', bytes: Uint8Array.of(4, 5) },
      ],
    })
  })

  test.each([0, 7, 999_999_999_999_999])('reads a size of %i', (size) => {
    expect(parseCheckpoint(noteOf({ size })).size).toBe(size)
  })

  test('takes 100 handovers and no more', () => {
    const withHandovers = (count) => noteOf({ handovers: Array(count).fill('line') })
    expect(parseCheckpoint(withHandovers(100)).handovers).toHaveLength(100)
    expect(() => parseCheckpoint(withHandovers(101))).toThrow(
      new IntegrityError('the checkpoint has too many lines'),
    )
  })

  test('takes 65,536 characters and no more', () => {
    const ofLength = (length) =>
      noteOf({ origin: 'o'.repeat(length - noteOf({ origin: '' }).length) })
    expect(parseCheckpoint(ofLength(65_536)).text).toHaveLength(65_536)
    expect(() => parseCheckpoint(ofLength(65_537))).toThrow(
      new IntegrityError('the checkpoint is too long'),
    )
  })

  test.each([
    ['no empty line', textOf(), 'the checkpoint is not a signed note'],
    ['no final newline', noteOf().slice(0, -1), 'the checkpoint is not a signed note'],
    ['no text', '\n\n— app AQID\n', 'the checkpoint has no origin'],
    ['a space in the origin', noteOf({ origin: 'my app' }), 'the checkpoint has no origin'],
    ['only an origin', 'app\n\n— app AQID\n', 'the checkpoint has no size'],
    ['a leading zero', noteOf({ size: '042' }), 'the checkpoint has no size'],
    ['a negative size', noteOf({ size: '-1' }), 'the checkpoint has no size'],
    ['a size of 16 digits', noteOf({ size: '1'.repeat(16) }), 'the checkpoint has no size'],
    ['no root', 'app\n1\n\n— app AQID\n', "the checkpoint's root is not 32 bytes long"],
    ['a root that is not base64', noteOf({ root: '!' }), "the checkpoint's root is not base64"],
    ['no signature', `${textOf()}\n`, 'the checkpoint has a bad signature line'],
    ['a hyphen', `${textOf()}\n- app AQID\n`, 'the checkpoint has a bad signature line'],
    ['an indent', `${textOf()}\n — app AQID\n`, 'the checkpoint has a bad signature line'],
    ['a third field', `${textOf()}\n— app AQID x\n`, 'the checkpoint has a bad signature line'],
    ['a bad signature', `${textOf()}\n— app !\n`, "the checkpoint's signature is not base64"],
  ])('refuses a note with %s', (_, text, message) => {
    expect(() => parseCheckpoint(text)).toThrow(new IntegrityError(message))
  })
})

describe('parseCheckpoints', () => {
  const notes = [noteOf({ size: 1 }), `${noteOf({ size: 2 })}— witness BAU=\n`, noteOf({ size: 3 })]

  test.each([
    ['end to end', notes.join('')],
    ['with empty lines around them', `\n${notes.join('\n\n')}\n`],
    ['with spaces around them', `  ${notes.join('')}  `],
    ['with Windows line endings', notes.join('').replaceAll('\n', '\r\n')],
    ['without the last newline', notes.join('').slice(0, -1)],
  ])('reads notes %s', (_, text) => {
    expect(parseCheckpoints(text).map((checkpoint) => checkpoint.text)).toEqual(notes)
  })

  test('finds none in a blank text', () => {
    expect(parseCheckpoints(' \n')).toEqual([])
  })

  test('refuses a stray line before or after the notes', () => {
    const error = new IntegrityError('the checkpoint is not a signed note')
    expect(() => parseCheckpoints(`— app AQID\n${noteOf()}`)).toThrow(error)
    expect(() => parseCheckpoints(`${noteOf()}stray\n`)).toThrow(error)
  })
})

describe('checkCheckpoint', () => {
  const [a, b, c, stranger] = [1, 2, 3, 4].map((fill) => testKey(fill))
  const UNKNOWN = new TracehoundError(
    'unknown_key',
    'the checkpoint is not signed by a trusted key',
  )
  const WRONG = new IntegrityError("the checkpoint's signature is wrong")

  function signatureLine({ name, id }, signature) {
    return `— ${name} ${Buffer.concat([id, signature]).toString('base64')}\n`
  }

  function signed(text, ...signers) {
    const lines = signers.map((signer) => signatureLine(signer.key, signer.sign(text)))
    return `${text}\n${lines.join('')}`
  }

  function handover(from, to, signer = from) {
    const signature = signer.sign(`tracehound handover v1\n${from.key.text}\n${to.key.text}\n`)
    return `handover ${from.key.text} ${to.key.text} ${signature.toString('base64')}`
  }

  function check(note, ...trusted) {
    const keys = trusted.map(({ key }) => key)
    return checkCheckpoint(nodeSuite, parseCheckpoint(note), keys)
  }

  const rotated = textOf({ handovers: [handover(a, b), handover(b, c)] })

  test('returns the trusted key that signed, among other keys and signatures', () => {
    expect(check(signed(textOf(), a), a)).toEqual([a.key])
    expect(check(signed(textOf(), stranger, a), b, a)).toEqual([a.key])
  })

  test('knows a key by both its name and its id', () => {
    const renamed = { ...a, key: { ...a.key, name: 'other' } }
    expect(() => check(signed(textOf(), a))).toThrow(UNKNOWN)
    expect(() => check(signed(textOf(), stranger), a)).toThrow(UNKNOWN)
    expect(() => check(signed(textOf(), renamed), a)).toThrow(UNKNOWN)
  })

  test('refuses a text that was changed after it was signed', () => {
    expect(() => check(signed(textOf(), a).replace('\n42\n', '\n43\n'), a)).toThrow(WRONG)
  })

  test('refuses a signature of the wrong length', () => {
    const note = `${textOf()}\n${signatureLine(a.key, a.sign(textOf()).subarray(0, 63))}`
    expect(() => check(note, a)).toThrow(WRONG)
  })

  test("refuses an origin that is not under the signer's name", () => {
    expect(() => check(signed(textOf({ origin: `other/${LOG}` }), a), a)).toThrow(
      new IntegrityError("the checkpoint's origin is not its key's"),
    )
  })

  test('accepts a rotated key if any key of its lineage is trusted', () => {
    for (const trusted of [a, b, c]) {
      expect(check(signed(rotated, c), stranger, trusted)).toEqual([a.key, b.key, c.key])
    }
  })

  test('does not trust a lineage because a trusted key outside it also signed', () => {
    expect(() => check(signed(rotated, c, stranger), stranger)).toThrow(UNKNOWN)
  })

  test('requires the signature of the last key of the lineage', () => {
    expect(() => check(signed(rotated, a, b), a)).toThrow(WRONG)
  })

  test('refuses a handover that the trusted key did not sign', () => {
    const forged = textOf({ handovers: [handover(a, stranger, stranger)] })
    expect(() => check(signed(forged, stranger), a)).toThrow(
      new IntegrityError('a key handover is not signed by the key before it'),
    )
  })
})
