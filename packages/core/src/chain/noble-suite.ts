// The primitives from noble, for the verifier that also runs in browsers.

import { ed25519 } from '@noble/curves/ed25519.js'
import { sha256 } from '@noble/hashes/sha2.js'
import type { CryptoSuite } from './suite.js'

export const nobleSuite: CryptoSuite = {
  sha256: (bytes: Uint8Array): Uint8Array => sha256(bytes),
  verify: (publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean =>
    ed25519.verify(signature, message, publicKey, { zip215: false }),
}
