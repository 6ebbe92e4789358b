// The cryptographic primitives from the noble libraries, for verifiers that also run in browsers.

import { ed25519 } from '@noble/curves/ed25519.js'
import { sha256 } from '@noble/hashes/sha2.js'
import type { CryptoSuite } from './suite.js'

/** Plain JavaScript, because a browser's own cryptography is only offered asynchronously. */
export const nobleSuite: CryptoSuite = {
  sha256(bytes: Uint8Array): Uint8Array {
    return sha256(bytes)
  },

  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
    // By default noble follows ZIP 215, which accepts encodings that RFC 8032 refuses.
    return ed25519.verify(signature, message, publicKey, { zip215: false })
  },
}
