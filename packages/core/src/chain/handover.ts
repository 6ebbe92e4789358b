// Handovers, by which a key that is rotated out vouches for the next one. Each is one line:
//
//   handover <old verifier key> <new verifier key> <base64 signature by the old key>
//
// A store's handovers, oldest first, lead from its first key to its current one. The keys along
// that way are its lineage.

import { IntegrityError } from '../errors.js'
import { fromBase64, toBase64, utf8 } from './bytes.js'
import { type CryptoSuite, SIGNATURE_BYTES } from './suite.js'
import { parseRecordedKey, type VerifierKey } from './verifier-key.js'

/** Every checkpoint carries all the handovers, so this bounds its size and the work to check it. */
export const MAX_HANDOVERS = 100
const HANDOVER_LINE = /^handover (\S+) (\S+) (\S+)$/

/**
 * The bytes that the old key signs. Their first line has spaces and a checkpoint's first line has
 * none, so a signature of the one cannot pass for a signature of the other.
 */
export function handoverMessage(oldKey: string, newKey: string): Uint8Array {
  return utf8(`tracehound handover v1\n${oldKey}\n${newKey}\n`)
}

/** Writes a handover's line, given the old key's signature of `handoverMessage`. */
export function formatHandover(oldKey: string, newKey: string, signature: Uint8Array): string {
  return `handover ${oldKey} ${newKey} ${toBase64(signature)}`
}

/**
 * Returns the keys that the handovers lead through, oldest first, or none if there is no handover.
 * It throws unless each handover is signed by the key that the one before it led to.
 */
export function followHandovers(suite: CryptoSuite, handovers: readonly string[]): VerifierKey[] {
  const lineage: VerifierKey[] = []
  for (const line of handovers) {
    const handover = parseHandover(line)
    if (lineage.length === 0) lineage.push(parseRecordedKey(suite, handover.oldKey))

    if (!isSignedBy(suite, handover, lineage.at(-1) as VerifierKey)) {
      throw new IntegrityError('a key handover is not signed by the key before it')
    }
    lineage.push(parseRecordedKey(suite, handover.newKey))
  }
  return lineage
}

/** The three fields of a line, not yet decoded. */
interface Handover {
  oldKey: string
  newKey: string
  signature: string
}

function parseHandover(line: string): Handover {
  const match = HANDOVER_LINE.exec(line)
  if (match === null) throw new IntegrityError('a key handover is malformed')

  const [, oldKey, newKey, signature] = match
  return { oldKey, newKey, signature } as Handover
}

function isSignedBy(suite: CryptoSuite, handover: Handover, key: VerifierKey): boolean {
  if (handover.oldKey !== key.text) return false

  const message = handoverMessage(handover.oldKey, handover.newKey)
  const signature = fromBase64(handover.signature, 'a key handover', SIGNATURE_BYTES)
  return suite.verify(key.publicKey, message, signature)
}
