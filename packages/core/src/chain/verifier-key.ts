// Verifier keys of c2sp.org/signed-note: `<name>+<hex key id>+<base64(0x01 || public key)>`.

import { TracehoundError } from '../errors.js'
import { concatBytes, fromBase64, toBase64, toHex, utf8 } from './bytes.js'
import type { CryptoSuite } from './suite.js'

export interface VerifierKey {
  text: string
  name: string
  id: Uint8Array
  publicKey: Uint8Array
}

export const ED25519: Uint8Array = Uint8Array.of(1)
/** Printable ASCII without a space or a plus. */
export const KEY_NAME: RegExp = /^[!-*,-~]{1,128}$/

export function verifierKeyOf(
  suite: CryptoSuite,
  name: string,
  publicKey: Uint8Array,
): VerifierKey {
  const id = suite.sha256(concatBytes(utf8(`${name}\n`), ED25519, publicKey)).subarray(0, 4)
  return {
    text: `${name}+${toHex(id)}+${toBase64(concatBytes(ED25519, publicKey))}`,
    name,
    id,
    publicKey,
  }
}

export function parseVerifierKey(suite: CryptoSuite, text: string): VerifierKey {
  const [, name = '', encoded = ''] =
    /^([^+]{1,128})\+[0-9a-f]{8}\+([A-Za-z0-9+/]{44})$/.exec(text) ?? []
  if (!KEY_NAME.test(name))
    throw new TracehoundError(
      'invalid_input',
      'a verifier key has the form <name>+<8 hex digits>+<44 base64 characters>',
    )
  const key = verifierKeyOf(suite, name, fromBase64(encoded, 'the verifier key').subarray(1))
  if (key.text !== text)
    throw new TracehoundError('invalid_input', 'the verifier key does not match its own id')
  return key
}
