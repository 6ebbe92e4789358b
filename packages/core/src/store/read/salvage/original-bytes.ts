// Finds what slightly damaged bytes once were, by trying small changes until a hash fits.

import { asBuffer, digestText } from '../../../chain/node-suite.js'

const BITS_PER_BYTE = 8
const BYTE_VALUES = 256
/** Each try hashes all the bytes, so the cost of a search grows with the square of their length. */
const MAX_BYTES_FOR_ONE_BIT = 12 * 1024
const MAX_BYTES_FOR_ONE_BYTE = 192
/** The most bytes that are hashed for one log, which takes a few seconds. */
const MAX_WORK_BYTES = 1.5e9
/** Starting a hash costs about as much as hashing this many bytes. */
const WORK_BYTES_PER_TRY = 2000

const BIT_MASKS = Array.from({ length: BITS_PER_BYTE }, (_, bit) => 2 ** bit)
const OTHER_MASKS = Array.from({ length: BYTE_VALUES }, (_, mask) => mask).filter(
  (mask) => mask > 0 && !BIT_MASKS.includes(mask),
)

/** Says whether these are the original bytes. It must not keep them. */
export type IsOriginal = (bytes: Uint8Array) => boolean

/** Whether bytes have this SHA-256. It is made to be called many thousands of times. */
export function hasDigest(sha256: Uint8Array): IsOriginal {
  const wanted = asBuffer(sha256).toString('latin1')
  return (bytes) => digestText(bytes) === wanted
}

/** The searches of one log, which share a bound on their work. */
export class OriginalSearch {
  private remainingWork = MAX_WORK_BYTES

  /** Returns the original of one of the `candidates`, if the two differ in at most one byte. */
  find(candidates: readonly Uint8Array[], isOriginal: IsOriginal): Uint8Array | undefined {
    const unchanged = candidates.find(isOriginal)
    if (unchanged) return new Uint8Array(unchanged)

    const stages = [
      { masks: BIT_MASKS, maxBytes: MAX_BYTES_FOR_ONE_BIT },
      { masks: OTHER_MASKS, maxBytes: MAX_BYTES_FOR_ONE_BYTE },
    ]
    for (const { masks, maxBytes } of stages) {
      for (const candidate of candidates.filter(({ length }) => length <= maxBytes)) {
        const bytes = new Uint8Array(candidate)
        if (this.mend(bytes, masks, isOriginal)) return bytes
      }
    }
    return undefined
  }

  /** Tries each mask on each byte, and leaves the one in place that fits. */
  private mend(bytes: Uint8Array, masks: readonly number[], isOriginal: IsOriginal): boolean {
    for (let at = 0; at < bytes.length && this.remainingWork > 0; at++) {
      const stored = bytes[at] as number
      for (const mask of masks) {
        bytes[at] = stored ^ mask
        if (isOriginal(bytes)) return true
      }
      bytes[at] = stored
      this.remainingWork -= masks.length * (bytes.length + WORK_BYTES_PER_TRY)
    }
    return false
  }
}
