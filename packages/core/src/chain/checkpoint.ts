// Checkpoints: signed notes (c2sp.org/signed-note) whose text follows c2sp.org/tlog-checkpoint.
//
//   <key name>/<log id>
//   <size>
//   <base64 root>
//   handover <old verifier key> <new verifier key> <base64 signature>     one for each key rotation
//
//   — <key name> <base64(key id || signature)>
//
// The handovers travel in the checkpoint so that the first key vouches for a proof on its own.

import { IntegrityError, TracehoundError } from '../errors.js'
import { bytesEqual, fromBase64, HASH_BYTES, utf8 } from './bytes.js'
import type { TreeHead } from './merkle.js'
import type { CryptoSuite } from './suite.js'
import { parseVerifierKey, type VerifierKey } from './verifier-key.js'

export const MAX_CHECKPOINT_BYTES = 65_536
export const MAX_HANDOVERS = 100
export const LOG_ID: RegExp = /^[0-9a-f]{16}$/

export interface Checkpoint extends TreeHead {
  origin: string
  /** The last part of the origin. */
  log: string
  handovers: string[]
  /** The whole note. */
  text: string
  signedText: string
  signatures: { name: string; bytes: Uint8Array }[]
}

/** Reads the note's structure. It checks no signature. */
export function parseCheckpoint(text: string): Checkpoint {
  if (text.length > MAX_CHECKPOINT_BYTES) throw new IntegrityError('the checkpoint is too long')
  const split = text.indexOf('\n\n')
  if (split < 0 || !text.endsWith('\n'))
    throw new IntegrityError('the checkpoint is not a signed note')
  const [origin = '', size = '', root = '', ...handovers] = text.slice(0, split).split('\n')
  if (!/^[!-~]+$/.test(origin)) throw new IntegrityError('the checkpoint has no origin')
  if (!/^(0|[1-9]\d{0,14})$/.test(size)) throw new IntegrityError('the checkpoint has no size')
  if (handovers.length > MAX_HANDOVERS)
    throw new IntegrityError('the checkpoint has too many lines')
  const signatures = text
    .slice(split + 2, -1)
    .split('\n')
    .map((line) => {
      const [, name, encoded] = /^— (\S+) (\S+)$/.exec(line) ?? []
      if (name === undefined || encoded === undefined)
        throw new IntegrityError('the checkpoint has a bad signature line')
      return { name, bytes: fromBase64(encoded, "the checkpoint's signature") }
    })
  const log = origin.slice(origin.lastIndexOf('/') + 1)
  return {
    origin,
    log,
    size: Number(size),
    root: fromBase64(root, "the checkpoint's root", HASH_BYTES),
    handovers,
    text,
    signedText: text.slice(0, split + 1),
    signatures,
  }
}

/** Reads notes that follow each other, as `tracehound checkpoint` prints them. */
export function parseCheckpoints(text: string): Checkpoint[] {
  const notes: string[] = []
  let signed = true
  for (const line of text.replaceAll('\r\n', '\n').trim().split('\n')) {
    const isSignature = line.startsWith('— ')
    if (signed && line === '') continue
    if (signed && (!isSignature || notes.length === 0)) notes.push('')
    notes[notes.length - 1] += `${line}\n`
    signed = isSignature
  }
  return notes.map(parseCheckpoint)
}

export function handoverMessage(oldKey: string, newKey: string): Uint8Array {
  // A checkpoint's origin has no space, so neither text can pass for the other.
  return utf8(`tracehound handover v1\n${oldKey}\n${newKey}\n`)
}

/** The keys that the handovers lead through, oldest first. Each link's signature is checked. */
export function followHandovers(suite: CryptoSuite, handovers: readonly string[]): VerifierKey[] {
  const keys: VerifierKey[] = []
  for (const line of handovers) {
    const [, from, to, signature] = /^handover (\S+) (\S+) (\S+)$/.exec(line) ?? []
    if (from === undefined || to === undefined || signature === undefined)
      throw new IntegrityError('a key handover is malformed')
    if (keys.length === 0) keys.push(parseRecordedKey(suite, from))
    const old = keys.at(-1) as VerifierKey
    if (
      old.text !== from ||
      !suite.verify(
        old.publicKey,
        handoverMessage(from, to),
        fromBase64(signature, 'a key handover', 64),
      )
    ) {
      throw new IntegrityError('a key handover is not signed by the key before it')
    }
    keys.push(parseRecordedKey(suite, to))
  }
  return keys
}

/** Parses a key found in stored data, where a bad one is damage and not the caller's mistake. */
export function parseRecordedKey(suite: CryptoSuite, text: string): VerifierKey {
  try {
    return parseVerifierKey(suite, text)
  } catch {
    throw new IntegrityError('a recorded verifier key is malformed')
  }
}

/**
 * Checks that one of `trusted` signed the checkpoint, itself or through handovers.
 * Returns the log's keys, oldest first; the last one signed.
 */
export function checkCheckpoint(
  suite: CryptoSuite,
  checkpoint: Checkpoint,
  trusted: readonly VerifierKey[],
): VerifierKey[] {
  const signatureBy = (key: VerifierKey): Uint8Array | undefined =>
    checkpoint.signatures
      .find(({ name, bytes }) => name === key.name && bytesEqual(bytes.subarray(0, 4), key.id))
      ?.bytes.subarray(4)
  const lineage = followHandovers(suite, checkpoint.handovers)
  const vouching = trusted.find((key) =>
    lineage.length > 0 ? lineage.some(({ text }) => text === key.text) : signatureBy(key),
  )
  if (vouching === undefined)
    throw new TracehoundError('unknown_key', 'the checkpoint is not signed by a trusted key')
  const signer = lineage.at(-1) ?? vouching
  const signature = signatureBy(signer)
  if (
    signature?.length !== 64 ||
    !suite.verify(signer.publicKey, utf8(checkpoint.signedText), signature)
  ) {
    throw new IntegrityError("the checkpoint's signature is wrong")
  }
  if (checkpoint.origin !== `${signer.name}/${checkpoint.log}`)
    throw new IntegrityError("the checkpoint's origin is not its key's")
  return lineage.length > 0 ? lineage : [signer]
}
