// Parses and checks checkpoints. A checkpoint signs a log's size and Merkle root. It is a signed
// note (c2sp.org/signed-note) whose text follows c2sp.org/tlog-checkpoint:
//
//   <key name>/<log id>
//   <size>
//   <base64 root>
//   handover <old verifier key> <new verifier key> <base64 signature>
//
//   — <key name> <base64(key id || signature)>
//
// There is one handover line for each key rotation. They travel in the checkpoint, so that someone
// who knows only the store's first key can check a proof with nothing else.

import { IntegrityError, TracehoundError } from '../errors.js'
import { bytesEqual, fromBase64, HASH_BYTES, utf8 } from './bytes.js'
import { followHandovers, MAX_HANDOVERS } from './handover.js'
import type { TreeHead } from './merkle.js'
import { type CryptoSuite, SIGNATURE_BYTES } from './suite.js'
import { KEY_ID_BYTES, type VerifierKey } from './verifier-key.js'

/** This leaves room for the most handovers between keys with the longest names. */
export const MAX_CHECKPOINT_BYTES = 65_536
/** A log's id is 16 hex digits. It names the log's directory, and ends its origin. */
export const LOG_ID: RegExp = /^[0-9a-f]{16}$/

/** Printable ASCII, without a space. */
const ORIGIN = /^[!-~]+$/
/** No leading zero, and at most 15 digits, so that the number is a safe integer. */
const SIZE = /^(0|[1-9]\d{0,14})$/
/** It opens with an em dash, and captures the key's name and the base64. */
const SIGNATURE_LINE = /^— (\S+) (\S+)$/

/** A parsed checkpoint. Nothing in it can be trusted until `checkCheckpoint` has accepted it. */
export interface Checkpoint extends TreeHead {
  /** The first line, which names the log: `<key name>/<log id>`. */
  origin: string
  /** The log's id, which is the origin after its last slash. */
  log: string
  /** The handover lines, oldest first. */
  handovers: string[]
  /** The whole note. */
  text: string
  /** The part of the note that is signed: all the lines before the empty one. */
  signedText: string
  signatures: NoteSignature[]
}

interface NoteSignature {
  /** The name of the key that signed. */
  name: string
  /** The key's id, and then the signature itself. */
  bytes: Uint8Array
}

/** Reads the note's structure. It checks no signature. */
export function parseCheckpoint(text: string): Checkpoint {
  if (text.length > MAX_CHECKPOINT_BYTES) throw new IntegrityError('the checkpoint is too long')
  const textEnd = text.indexOf('\n\n')
  if (textEnd < 0 || !text.endsWith('\n')) {
    throw new IntegrityError('the checkpoint is not a signed note')
  }

  const [origin = '', size = '', root = '', ...handovers] = text.slice(0, textEnd).split('\n')
  if (!ORIGIN.test(origin)) throw new IntegrityError('the checkpoint has no origin')
  if (!SIZE.test(size)) throw new IntegrityError('the checkpoint has no size')
  if (handovers.length > MAX_HANDOVERS) {
    throw new IntegrityError('the checkpoint has too many lines')
  }

  const signatureLines = text.slice(textEnd + '\n\n'.length, -1).split('\n')
  const signatures = signatureLines.map(parseSignatureLine)

  return {
    origin,
    log: origin.slice(origin.lastIndexOf('/') + 1),
    size: Number(size),
    root: fromBase64(root, "the checkpoint's root", HASH_BYTES),
    handovers,
    text,
    signedText: text.slice(0, textEnd + '\n'.length),
    signatures,
  }
}

function parseSignatureLine(line: string): NoteSignature {
  const match = SIGNATURE_LINE.exec(line)
  if (match === null) throw new IntegrityError('the checkpoint has a bad signature line')

  const [, name, encoded] = match
  return {
    name: name as string,
    bytes: fromBase64(encoded as string, "the checkpoint's signature"),
  }
}

/**
 * Reads notes that follow each other, as `tracehound checkpoint` prints them. People keep these in
 * files of their own, so Windows line endings and empty lines between the notes are accepted.
 */
export function parseCheckpoints(text: string): Checkpoint[] {
  const lines = text.replaceAll('\r\n', '\n').trim().split('\n')
  const notes: string[] = []
  // A note's text, with the empty line that ends it, goes on until its first signature line.
  let isInsideText = false

  for (const line of lines) {
    const isBetweenNotes = !isInsideText && line === ''
    if (isBetweenNotes) continue

    const isSignature = line.startsWith('— ')
    const startsNote = notes.length === 0 || (!isInsideText && !isSignature)
    if (startsNote) notes.push('')
    notes[notes.length - 1] += `${line}\n`
    isInsideText = !isSignature
  }
  return notes.map(parseCheckpoint)
}

/**
 * Checks that one of the `trusted` keys signed the checkpoint, or is in the lineage of the key that
 * did. It returns that lineage, oldest first, so the last key is the one that signed.
 *
 * If no trusted key is involved, the error has the code `unknown_key`, since the checkpoint may be
 * sound and belong to someone else. Every other failure is an `IntegrityError`.
 */
export function checkCheckpoint(
  suite: CryptoSuite,
  checkpoint: Checkpoint,
  trusted: readonly VerifierKey[],
): VerifierKey[] {
  const lineage = trustedLineage(suite, checkpoint, trusted)
  if (lineage === undefined) {
    throw new TracehoundError('unknown_key', 'the checkpoint is not signed by a trusted key')
  }

  const signer = lineage.at(-1) as VerifierKey
  if (!isSignedBy(suite, checkpoint, signer)) {
    throw new IntegrityError("the checkpoint's signature is wrong")
  }
  if (checkpoint.origin !== `${signer.name}/${checkpoint.log}`) {
    throw new IntegrityError("the checkpoint's origin is not its key's")
  }
  return lineage
}

/** The lineage of the key that must have signed, provided that it has a trusted key in it. */
function trustedLineage(
  suite: CryptoSuite,
  checkpoint: Checkpoint,
  trusted: readonly VerifierKey[],
): VerifierKey[] | undefined {
  const wasRotated = checkpoint.handovers.length > 0
  if (wasRotated) {
    const lineage = followHandovers(suite, checkpoint.handovers)
    const hasTrustedKey = lineage.some((key) => trusted.some(({ text }) => text === key.text))
    return hasTrustedKey ? lineage : undefined
  }

  // Without handovers the note holds no public key, so the signer must itself be a trusted key.
  const signer = trusted.find((key) => findSignature(checkpoint, key) !== undefined)
  return signer === undefined ? undefined : [signer]
}

/** The first signature that claims to be by `key`. Those of other keys are ignored. */
function findSignature(checkpoint: Checkpoint, key: VerifierKey): Uint8Array | undefined {
  const found = checkpoint.signatures.find(
    ({ name, bytes }) => name === key.name && bytesEqual(bytes.subarray(0, KEY_ID_BYTES), key.id),
  )
  return found?.bytes.subarray(KEY_ID_BYTES)
}

function isSignedBy(suite: CryptoSuite, checkpoint: Checkpoint, key: VerifierKey): boolean {
  const signature = findSignature(checkpoint, key)
  if (signature?.length !== SIGNATURE_BYTES) return false
  return suite.verify(key.publicKey, utf8(checkpoint.signedText), signature)
}
