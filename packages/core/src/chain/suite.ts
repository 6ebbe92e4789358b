// The two primitives that verification needs. Node and noble each supply them.

export interface CryptoSuite {
  sha256(bytes: Uint8Array): Uint8Array
  /** Ed25519, RFC 8032. */
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean
}
