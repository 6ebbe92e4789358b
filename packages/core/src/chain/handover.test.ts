import { createPrivateKey, sign } from 'node:crypto'
import { expect, test } from 'vitest'
import { IntegrityError } from '../errors.js'
import { followHandovers, formatHandover, handoverMessage } from './handover.js'
import { nodeSuite } from './node-suite.js'
import { verifierKeyOf } from './verifier-key.js'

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

function handover(from, toText, signer = from) {
  const signature = signer.sign(`tracehound handover v1\n${from.key.text}\n${toText}\n`)
  return `handover ${from.key.text} ${toText} ${signature.toString('base64')}`
}

const follow = (...lines) => followHandovers(nodeSuite, lines)
const [a, b, c] = [1, 2, 3].map((fill) => testKey(fill))

test('the message and the line are those of the format', () => {
  expect(Buffer.from(handoverMessage('A', 'B')).toString()).toBe('tracehound handover v1\nA\nB\n')
  expect(formatHandover('A', 'B', Uint8Array.of(1, 2, 3))).toBe('handover A B AQID')
})

test('handovers lead through their keys, oldest first', () => {
  expect(follow()).toEqual([])
  expect(follow(handover(a, b.key.text))).toEqual([a.key, b.key])
  expect(follow(handover(a, b.key.text), handover(b, c.key.text))).toEqual([a.key, b.key, c.key])
})

test('a line of another form is refused', () => {
  const line = handover(a, b.key.text)
  for (const bad of ['', 'handover A B', ` ${line}`, `${line} more`, line.replace(' ', '  ')]) {
    expect(() => follow(bad), bad).toThrow(new IntegrityError('a key handover is malformed'))
  }
})

test('each handover must name the key before it, and be signed by that key', () => {
  const error = new IntegrityError('a key handover is not signed by the key before it')
  const first = handover(a, b.key.text)

  expect(() => follow(handover(a, b.key.text, b))).toThrow(error)
  expect(() => follow(first.replace(b.key.text, c.key.text))).toThrow(error)
  expect(() => follow(first, handover(a, c.key.text))).toThrow(error)
  expect(() => follow(first, handover(a, c.key.text, b))).toThrow(error)
})

test('a malformed key is refused, even with a good signature', () => {
  const error = new IntegrityError('a recorded verifier key is malformed')
  expect(() => follow(`handover junk ${b.key.text} AAAA`)).toThrow(error)
  expect(() => follow(handover(a, 'junk'))).toThrow(error)
})

test('a signature of the wrong length is refused', () => {
  expect(() => follow(`handover ${a.key.text} ${b.key.text} AAAA`)).toThrow(
    new IntegrityError('a key handover is not 64 bytes long'),
  )
})
