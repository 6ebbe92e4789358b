// The similarity digest, by which variants of one attack are found without comparing their bytes.
//
// It is a one-permutation MinHash. Every run of four characters, called a shingle, is hashed. The
// hash picks one of 64 buckets, and each bucket keeps the smallest hash that it has seen. The more
// shingles two texts share, the more of their buckets agree. The digest has one byte for each
// bucket, in hex. Digests are stored in the vault, so the arithmetic must never change.

/** From this share of equal buckets, two items count as variants of each other. */
export const SIMILARITY_THRESHOLD = 0.5

/** The low bits of a hash choose its bucket, and the other bits are compared within the bucket. */
const BUCKET_BITS = 6
const BUCKETS = 1 << BUCKET_BITS
const HEX_DIGITS_PER_BUCKET = 2
/** The minimum of a bucket that no shingle fell into. It is above every real one. */
const NO_MINIMUM = 0xffff_ffff
/** The two digits of such a bucket, `00`, as `digitsAt` reads them. */
const EMPTY_BUCKET_DIGITS = 0x3030

const CODE_SPACE = 0x20
const CODE_PLUS = 0x2b
const CODE_ZERO = 0x30
const CODE_NINE = 0x39
const CODE_UPPER_A = 0x41
const CODE_UPPER_Z = 0x5a
/** Added to an upper-case ASCII letter, it gives the lower-case one. */
const LOWER_CASE_OFFSET = 0x20

/** The two multipliers of MurmurHash3's 32-bit finaliser. */
const MURMUR_FIRST_MULTIPLIER = 0x85eb_ca6b
const MURMUR_SECOND_MULTIPLIER = 0xc2b2_ae35

/** The smallest hash of each bucket. One array serves every call. */
const minima = new Uint32Array(BUCKETS)

/** Folds what varies between variants: letter case, the value of a digit, and the kind of space. */
function foldCharacter(code: number): number {
  if (code >= CODE_UPPER_A && code <= CODE_UPPER_Z) return code + LOWER_CASE_OFFSET
  if (code >= CODE_ZERO && code <= CODE_NINE) return CODE_ZERO
  // A plus sign is how a form or a query spells a space.
  if (code <= CODE_SPACE || code === CODE_PLUS) return CODE_SPACE
  return code
}

/** MurmurHash3's finaliser, which spreads every bit of the shingle over the whole hash. */
function hashOf(shingle: number): number {
  let hash = Math.imul(shingle ^ (shingle >>> 16), MURMUR_FIRST_MULTIPLIER)
  hash = Math.imul(hash ^ (hash >>> 13), MURMUR_SECOND_MULTIPLIER)
  return (hash ^ (hash >>> 16)) >>> 0
}

/** A bucket's byte in hex. `00` means an empty bucket, so a minimum is reduced to 1 to 255. */
function bucketText(minimum: number): string {
  const byte = minimum === NO_MINIMUM ? 0 : 1 + (minimum % 255)
  return byte.toString(16).padStart(HEX_DIGITS_PER_BUCKET, '0')
}

/**
 * The digest of a Latin-1 text. Letter case, the value of digits, and the length of a run of digits
 * or spaces make no difference to it.
 */
export function similarityDigest(text: string): string {
  minima.fill(NO_MINIMUM)

  // The last four characters, one in each byte, with the newest in the lowest.
  let shingle = 0
  for (let at = 0; at < text.length; at++) {
    const code = foldCharacter(text.charCodeAt(at))
    const previousCode = shingle & 0xff
    const continuesRun = code === previousCode && (code === CODE_ZERO || code === CODE_SPACE)
    if (continuesRun) continue

    shingle = (shingle << 8) | (code & 0xff)
    const hash = hashOf(shingle)
    const bucket = hash & (BUCKETS - 1)
    const value = hash >>> BUCKET_BITS
    if (value < (minima[bucket] as number)) minima[bucket] = value
  }

  let digest = ''
  for (const minimum of minima) digest += bucketText(minimum)
  return digest
}

/** The character codes of a bucket's two digits as one number, which needs no substring. */
function digitsAt(digest: string, bucket: number): number {
  const at = bucket * HEX_DIGITS_PER_BUCKET
  return (digest.charCodeAt(at) << 8) | digest.charCodeAt(at + 1)
}

/** Estimates from two digests the share of shingles that the texts have in common, from 0 to 1. */
export function similarityOf(a: string, b: string): number {
  let usedBuckets = 0
  let equalBuckets = 0
  for (let bucket = 0; bucket < BUCKETS; bucket++) {
    const left = digitsAt(a, bucket)
    const right = digitsAt(b, bucket)
    if (left === EMPTY_BUCKET_DIGITS && right === EMPTY_BUCKET_DIGITS) continue

    usedBuckets++
    if (left === right) equalBuckets++
  }
  return usedBuckets === 0 ? 1 : equalBuckets / usedBuckets
}
