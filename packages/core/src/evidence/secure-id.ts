// Trace ids: UUIDv7 (RFC 9562), with 74 random bits.

import { randomFillSync } from 'node:crypto'

const RANDOM_BYTES = 10
const pool = Buffer.allocUnsafeSlow(RANDOM_BYTES * 400)
let used = pool.length
const text = Buffer.from('00000000-0000-7000-8000-000000000000', 'latin1')
const HEX = Buffer.from('0123456789abcdef', 'latin1')
/** Where each of the 16 bytes is written in the text. */
const PLACES = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34]

function put(position: number, byte: number): void {
  const at = PLACES[position] as number
  text[at] = HEX[byte >>> 4] as number
  text[at + 1] = HEX[byte & 15] as number
}

/** The UUIDv7 of a time and of the ten bytes at `offset`. */
export function uuidV7(timeMs: number, random: Uint8Array, offset = 0): string {
  for (
    let position = 5, rest = Math.max(0, Math.floor(timeMs));
    position >= 0;
    position--, rest = Math.floor(rest / 256)
  )
    put(position, rest % 256)
  for (let at = 0; at < RANDOM_BYTES; at++) {
    const byte = random[offset + at] as number
    put(6 + at, at === 0 ? 0x70 | (byte & 0x0f) : at === 2 ? 0x80 | (byte & 0x3f) : byte)
  }
  return text.toString('latin1')
}

export function generateSecureId(): string {
  if (used === pool.length) {
    randomFillSync(pool)
    used = 0
  }
  used += RANDOM_BYTES
  return uuidV7(Date.now(), pool, used - RANDOM_BYTES)
}
