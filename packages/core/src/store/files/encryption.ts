// Vault encryption: AES-256-CTR under a data key that is wrapped to age recipients.
// The chain's signed hashes, of plain and of stored bytes, do the authentication.

import { createCipheriv, randomBytes } from 'node:crypto'
import { TracehoundError } from '../../errors.js'

const KEY_BYTES = 32
const STOCK_KEYS = 4

export interface DataKey {
  plain: Buffer
  /** An age file whose content is the plain key. */
  wrapped: Uint8Array
}

/** Encrypts or decrypts bytes that lie `offset` bytes into a block. */
export function applyCipher(
  key: Uint8Array,
  iv: Uint8Array,
  offset: number,
  bytes: Uint8Array,
): Buffer {
  const counter = Buffer.from(iv)
  counter.writeUInt32BE(Math.floor(offset / 16), 12)
  const cipher = createCipheriv('aes-256-ctr', key, counter)
  if (offset % 16 > 0) cipher.update(Buffer.alloc(offset % 16))
  return cipher.update(bytes)
}

/** Twelve random bytes and a zero counter. */
export function newIv(): Buffer {
  return randomBytes(16).fill(0, 12)
}

/** Wrapping is asynchronous and writing is not, so a few keys are wrapped ahead. */
export class DataKeyPool {
  private readonly recipients: readonly string[]
  private readonly stock: DataKey[] = []
  private last: DataKey | undefined

  constructor(recipients: readonly string[]) {
    this.recipients = recipients
  }

  async refill(): Promise<void> {
    while (this.stock.length < STOCK_KEYS) {
      const { Encrypter } = await import('age-encryption')
      const encrypter = new Encrypter()
      const plain = randomBytes(KEY_BYTES)
      try {
        for (const recipient of this.recipients) encrypter.addRecipient(recipient)
        this.stock.push({ plain, wrapped: await encrypter.encrypt(plain) })
      } catch {
        // The library's message quotes the value, which may be a secret key given by mistake.
        throw new TracehoundError(
          'invalid_option',
          'store.recipients must be age public keys (age1...)',
        )
      }
    }
  }

  /** When the stock has run out, the last key serves again; each block has its own IV. */
  next(): DataKey {
    this.last = this.stock.shift() ?? this.last
    if (this.last === undefined)
      throw new TracehoundError('store_failed', 'no data key has been wrapped yet')
    return this.last
  }
}

/** Returns a function that opens a wrapped key, or gives undefined if it is for other recipients. */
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
