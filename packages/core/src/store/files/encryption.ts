// Encrypts the vault: AES-256-CTR under a data key that is wrapped to age recipients.
// Counter mode does not authenticate. The chain's signed hashes, of the plain and of the stored
// bytes, do that.

import { createCipheriv, randomBytes } from 'node:crypto'
import { TracehoundError } from '../../errors.js'

const KEY_BYTES = 32
/** AES works on 16 bytes at a time, and the counter goes up by one for each such block. */
const AES_BLOCK_BYTES = 16
/** An IV is 12 random bytes, followed by a 32-bit counter. */
const IV_COUNTER_OFFSET = 12
/** One for each severity, since a batch can start a vault file for each. */
const KEYS_WRAPPED_AHEAD = 4

/** The key that encrypts a vault file. Only its wrapped form is ever stored. */
export interface DataKey {
  plain: Buffer
  /** An age file whose content is the plain key. */
  wrapped: Uint8Array
}

/** Encrypts or decrypts bytes that lie `offset` bytes into a block of records. */
export function applyCipher(
  key: Uint8Array,
  iv: Uint8Array,
  offset: number,
  bytes: Uint8Array,
): Buffer {
  const counter = Buffer.from(iv)
  counter.writeUInt32BE(Math.floor(offset / AES_BLOCK_BYTES), IV_COUNTER_OFFSET)
  const cipher = createCipheriv('aes-256-ctr', key, counter)

  // The bytes may start inside an AES block, so the key stream before them is used up first.
  const skippedBytes = offset % AES_BLOCK_BYTES
  if (skippedBytes > 0) cipher.update(Buffer.alloc(skippedBytes))
  return cipher.update(bytes)
}

/** Returns a random IV whose counter is zero. */
export function newIv(): Buffer {
  return randomBytes(AES_BLOCK_BYTES).fill(0, IV_COUNTER_OFFSET)
}

/** Keeps a few data keys ready, because wrapping a key is asynchronous and writing is not. */
export class DataKeyPool {
  private readonly recipients: readonly string[]
  private readonly ready: DataKey[] = []
  private last: DataKey | undefined

  constructor(recipients: readonly string[]) {
    this.recipients = recipients
  }

  /** Replaces the keys that have been used. Rejects if a recipient is not an age public key. */
  async refill(): Promise<void> {
    while (this.ready.length < KEYS_WRAPPED_AHEAD) {
      const { Encrypter } = await import('age-encryption')
      const encrypter = new Encrypter()
      const plain = randomBytes(KEY_BYTES)
      try {
        for (const recipient of this.recipients) encrypter.addRecipient(recipient)
        const wrapped = await encrypter.encrypt(plain)
        this.ready.push({ plain, wrapped })
      } catch {
        // The library's message quotes the value, which may be a secret key given by mistake.
        throw new TracehoundError(
          'invalid_option',
          'store.recipients must be age public keys (age1...)',
        )
      }
    }
  }

  /**
   * Returns an unused key. When none is ready, it returns the last one again, which is safe because
   * each block of records has its own IV.
   */
  next(): DataKey {
    this.last = this.ready.shift() ?? this.last
    if (this.last === undefined) {
      throw new TracehoundError('store_failed', 'no data key has been wrapped yet')
    }
    return this.last
  }
}

/**
 * Returns a function that unwraps a data key with these age identities. That function resolves to
 * undefined if the key was wrapped to other recipients.
 */
export async function keyOpener(
  identities: readonly string[],
): Promise<(wrapped: Uint8Array) => Promise<Uint8Array | undefined>> {
  const { Decrypter } = await import('age-encryption')
  const decrypter = new Decrypter()
  try {
    for (const identity of identities) decrypter.addIdentity(identity)
  } catch {
    throw new TracehoundError(
      'invalid_input',
      'the identity is not an age secret key (AGE-SECRET-KEY-1...)',
    )
  }
  return (wrapped) => decrypter.decrypt(wrapped).catch(() => undefined)
}
