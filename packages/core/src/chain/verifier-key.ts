// Verifier keys, which are the public keys of c2sp.org/signed-note, written as one line:
//
//   <name>+<key id in hex>+<base64(0x01 || public key)>

import { IntegrityError, TracehoundError } from '../errors.js'
import { concatBytes, fromBase64, toBase64, toHex, utf8 } from './bytes.js'
import type { CryptoSuite } from './suite.js'

/** A public key, with the name and id by which a signature refers to it. */
export interface VerifierKey {
  /** The whole line, as `tracehound key` prints it. */
  text: string
  name: string
  /** The start of a hash of the name and the key. It picks out a signature, and proves nothing. */
  id: Uint8Array
  /** The 32 bytes of the Ed25519 public key. */
  publicKey: Uint8Array
}

/** The byte that goes before a key, to say that its algorithm is Ed25519. */
export const ED25519: Uint8Array = Uint8Array.of(1)
/** The length of a key id, as c2sp.org/signed-note sets it. */
export const KEY_ID_BYTES = 4
/** Up to 128 printable ASCII characters, without a space or a plus. */
export const KEY_NAME: RegExp = /^[!-*,-~]{1,128}$/
/** Captures the name, and the 33 bytes of algorithm and public key in base64. */
const VERIFIER_KEY = /^([^+]{1,128})\+[0-9a-f]{8}\+([A-Za-z0-9+/]{44})$/

/** Gives a public key its id and its text. */
export function verifierKeyOf(
  suite: CryptoSuite,
  name: string,
  publicKey: Uint8Array,
): VerifierKey {
  const taggedKey = concatBytes(ED25519, publicKey)
  const id = suite.sha256(concatBytes(utf8(`${name}\n`), taggedKey)).subarray(0, KEY_ID_BYTES)
  const text = `${name}+${toHex(id)}+${toBase64(taggedKey)}`
  return { text, name, id, publicKey }
}

/** Parses a key that the caller supplied. A bad one throws with the code `invalid_input`. */
export function parseVerifierKey(suite: CryptoSuite, text: string): VerifierKey {
  const [, name = '', encoded = ''] = VERIFIER_KEY.exec(text) ?? []
  if (!KEY_NAME.test(name)) {
    throw new TracehoundError(
      'invalid_input',
      'a verifier key has the form <name>+<8 hex digits>+<44 base64 characters>',
    )
  }

  // Writing the key out again checks both its id and its algorithm byte.
  const publicKey = fromBase64(encoded, 'the verifier key').subarray(ED25519.length)
  const key = verifierKeyOf(suite, name, publicKey)
  if (key.text !== text) {
    throw new TracehoundError('invalid_input', 'the verifier key does not match its own id')
  }
  return key
}

/** Parses a key found in stored data, where a bad one is damage and not the caller's mistake. */
export function parseRecordedKey(suite: CryptoSuite, text: string): VerifierKey {
  try {
    return parseVerifierKey(suite, text)
  } catch {
    throw new IntegrityError('a recorded verifier key is malformed')
  }
}
