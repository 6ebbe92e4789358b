// The two cryptographic primitives that verification needs.

/** The length of an Ed25519 signature (RFC 8032). */
export const SIGNATURE_BYTES = 64

/**
 * Verifying code takes its primitives as an argument, so that the same code runs in Node, with
 * `nodeSuite`, and in a browser, with `nobleSuite`.
 */
export interface CryptoSuite {
  /** Returns the 32-byte SHA-256 hash. */
  sha256(bytes: Uint8Array): Uint8Array
  /** Whether `signature` is that key's Ed25519 signature (RFC 8032) of `message`. */
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean
}
