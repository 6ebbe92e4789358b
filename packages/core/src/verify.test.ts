import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { pack } from './chain/messagepack.js'
import { formatProof } from './chain/proof.js'
import { Signer } from './chain/signer.js'
import {
  IntegrityError,
  TracehoundError,
  verifyCheckpoint,
  verifyConsistency,
  verifyInclusion,
  verifyProof,
} from './verify.js'

const LOG = '0123456789abcdef'
const signer = Signer.generate('app')

function sha256(...parts) {
  const input = Buffer.concat(parts.map((part) => Buffer.from(part)))
  return new Uint8Array(createHash('sha256').update(input).digest())
}

const namesOf = (...ids) => Buffer.concat(ids.map((id) => sha256(id).subarray(0, 8)))
const blockOf = (...records) => ({
  offset: 0,
  sizes: records.map((record) => record.length),
  hashes: Buffer.concat(records.map((record) => sha256(record))),
})

/** Proves the only entry of a log, and returns what `verifyProof` makes of it. */
function proven(body) {
  const bytes = pack({ v: 1, index: 0, time: 5, prev: new Uint8Array(32), ...body })
  const checkpoint = signer.signCheckpoint(LOG, { size: 1, root: sha256([0], bytes) })
  return verifyProof(formatProof(bytes, 0, [], checkpoint), `${signer.key.text}\n`)
}

test('verifyCheckpoint returns the signed tree head, for the right key only', () => {
  const head = { size: 42, root: sha256('root') }
  const note = signer.signCheckpoint(LOG, head)
  expect(verifyCheckpoint(note, `${signer.key.text}\n`)).toEqual({ origin: `app/${LOG}`, ...head })
  expect(() => verifyCheckpoint(note, Signer.generate('app').key.text)).toThrow(
    new TracehoundError('unknown_key', 'the checkpoint is not signed by a trusted key'),
  )
})

test('the proof of a capture answers for its traces and their evidence', () => {
  const proof = proven({
    type: 'capture',
    file: 0,
    block: blockOf('context 1', 'context 2', 'evidence 1', 'evidence 2'),
    category: 'spam',
    severity: 'low',
    serials: [0, 1],
    names: namesOf('one', 'two'),
  })
  const signatureOf = (evidence) => `spam:${Buffer.from(sha256(evidence)).toString('hex')}`
  const records = ['evidence 1', 'evidence 2', 'context 1'].map((text) => Buffer.from(text))

  expect(proof).toMatchObject({ checkpoint: { size: 1 }, index: 0, time: 5, type: 'capture' })
  expect(proof.signatures).toEqual([signatureOf('evidence 1'), signatureOf('evidence 2')])
  expect(['one', 'two', 'three'].map(proof.hasTraceId)).toEqual([true, true, false])
  expect(records.map(proof.hasEvidence)).toEqual([true, true, false])
})

test('the proof of a sighting answers for its traces, and has no evidence', () => {
  const block = blockOf('context')
  const proof = proven({ type: 'sighting', file: 0, block, serials: [0], names: namesOf('one') })
  expect(proof.signatures).toEqual([])
  expect(['one', 'two'].map(proof.hasTraceId)).toEqual([true, false])
  expect(proof.hasEvidence(Buffer.from('context'))).toBe(false)
})

test('the proof of any other entry has no traces', () => {
  const proof = proven({ type: 'close', serials: [0], names: namesOf('one') })
  expect(proof.signatures).toEqual([])
  expect(proof.hasTraceId('one')).toBe(false)
})

test('verifyInclusion and verifyConsistency throw unless the path holds', () => {
  const left = sha256([0], 'left')
  const right = sha256([0], 'right')
  const head = { size: 2, root: sha256([1], left, right) }

  expect(() => verifyInclusion(left, 0, [right], head)).not.toThrow()
  expect(() => verifyInclusion(left, 1, [right], head)).toThrow(
    new IntegrityError('the leaf is not in the tree'),
  )
  expect(() => verifyConsistency({ size: 1, root: left }, [right], head)).not.toThrow()
  expect(() => verifyConsistency({ size: 1, root: right }, [left], head)).toThrow(
    new IntegrityError('the later tree does not extend the earlier one'),
  )
})
