// Makes trace ids. Each is a UUIDv7 (RFC 9562, section 5.7): 48 bits of time and 74 random bits.

import { randomFillSync } from 'node:crypto'

/** A UUIDv7 has 16 bytes: the time in milliseconds, and then the random part. */
const TIME_BYTES = 6
const RANDOM_BYTES = 10

/** The version, 7, replaces the upper four bits of the first random byte. */
const VERSION_OFFSET = 0
const VERSION_BITS = 0x70
const VERSION_RANDOM_MASK = 0x0f
/** The variant, binary 10, replaces the upper two bits of the third random byte. */
const VARIANT_OFFSET = 2
const VARIANT_BITS = 0x80
const VARIANT_RANDOM_MASK = 0x3f

/** Random bytes are fetched for this many ids at once, because each fetch has a fixed cost. */
const IDS_PER_FETCH = 400

const HEX_DIGITS = Buffer.from('0123456789abcdef', 'latin1')
/** Where the two digits of each of the 16 bytes go in the text, between the dashes. */
const TEXT_OFFSETS = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34]

/** Every id is written over this text, so that making one allocates only the final string. */
const idText = Buffer.from('00000000-0000-7000-8000-000000000000', 'latin1')
const randomPool = Buffer.allocUnsafeSlow(RANDOM_BYTES * IDS_PER_FETCH)
let usedPoolBytes = randomPool.length

function writeByte(position: number, byte: number): void {
  const at = TEXT_OFFSETS[position] as number
  idText[at] = HEX_DIGITS[byte >>> 4] as number
  idText[at + 1] = HEX_DIGITS[byte & 0x0f] as number
}

/** Sets the bits that the RFC fixes, if the byte at this offset of the random part has any. */
function withFixedBits(offset: number, byte: number): number {
  if (offset === VERSION_OFFSET) return VERSION_BITS | (byte & VERSION_RANDOM_MASK)
  if (offset === VARIANT_OFFSET) return VARIANT_BITS | (byte & VARIANT_RANDOM_MASK)
  return byte
}

/** The UUIDv7 of a time and of the ten bytes of `random` that start at `offset`. */
export function uuidV7(timeMs: number, random: Uint8Array, offset = 0): string {
  // The time is split by division, because JavaScript's shifts work on only 32 bits.
  let remainingTime = Math.max(0, Math.floor(timeMs))
  for (let position = TIME_BYTES - 1; position >= 0; position--) {
    writeByte(position, remainingTime % 256)
    remainingTime = Math.floor(remainingTime / 256)
  }

  for (let at = 0; at < RANDOM_BYTES; at++) {
    writeByte(TIME_BYTES + at, withFixedBits(at, random[offset + at] as number))
  }
  return idText.toString('latin1')
}

/**
 * Makes a trace id for `Scent.id`. It is a UUIDv7: it starts with the system's time, so ids sort
 * by the millisecond in which they were made, and its 74 random bits cannot be guessed.
 */
export function generateSecureId(): string {
  if (usedPoolBytes === randomPool.length) {
    randomFillSync(randomPool)
    usedPoolBytes = 0
  }

  const offset = usedPoolBytes
  usedPoolBytes += RANDOM_BYTES
  return uuidV7(Date.now(), randomPool, offset)
}
