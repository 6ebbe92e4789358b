// The primitives from node:crypto, for writers and the command line.

import { createPublicKey, hash, verify } from 'node:crypto'
import type { CryptoSuite } from './suite.js'

/** A digest as 32 Latin-1 characters: on small inputs, string output costs a fraction of Buffer output. */
export function digestText(bytes: Uint8Array | string): string {
  return hash('sha256', bytes, 'binary')
}

export function digestHex(bytes: Uint8Array | string): string {
  return hash('sha256', bytes, 'hex')
}

export function digestMatches(bytes: Uint8Array, column: Uint8Array, position: number): boolean {
  const digest = digestText(bytes)
  for (let at = 0; at < 32; at++)
    if (digest.charCodeAt(at) !== column[position * 32 + at]) return false
  return true
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}

export const nodeSuite: CryptoSuite = {
  sha256: (bytes: Uint8Array): Uint8Array => hash('sha256', bytes, 'buffer'),
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
    const x = asBuffer(publicKey).toString('base64url')
    return verify(
      null,
      message,
      createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x }, format: 'jwk' }),
      signature,
    )
  },
}
