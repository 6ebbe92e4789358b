// The cryptographic primitives from node:crypto, for writers and the command line.

import { createPublicKey, hash, verify } from 'node:crypto'
import { HASH_BYTES } from './bytes.js'
import type { CryptoSuite } from './suite.js'

/**
 * The SHA-256 hash as 32 Latin-1 characters, one for each byte. For small inputs, asking Node for
 * a string costs a fraction of asking it for a Buffer.
 */
export function digestText(bytes: Uint8Array | string): string {
  return hash('sha256', bytes, 'binary')
}

/** The SHA-256 hash as 64 hex digits. */
export function digestHex(bytes: Uint8Array | string): string {
  return hash('sha256', bytes, 'hex')
}

/** Whether the SHA-256 of `bytes` is the hash at `position` in a column of hashes. */
export function digestMatches(bytes: Uint8Array, column: Uint8Array, position: number): boolean {
  const digest = digestText(bytes)
  const start = position * HASH_BYTES
  for (let at = 0; at < HASH_BYTES; at++) {
    if (digest.charCodeAt(at) !== column[start + at]) return false
  }
  return true
}

/** A Buffer over the same memory. Nothing is copied. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}

/** The suite for code that runs only in Node, where it is faster than `nobleSuite`. */
export const nodeSuite: CryptoSuite = {
  sha256(bytes: Uint8Array): Uint8Array {
    return hash('sha256', bytes, 'buffer')
  },

  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
    // Node cannot import a bare public key, so it is wrapped as a JSON Web Key (RFC 8037).
    const jwk = { kty: 'OKP', crv: 'Ed25519', x: asBuffer(publicKey).toString('base64url') }
    const key = createPublicKey({ key: jwk, format: 'jwk' })
    // The algorithm is null because Ed25519 fixes its own hash function.
    return verify(null, message, key, signature)
  },
}
