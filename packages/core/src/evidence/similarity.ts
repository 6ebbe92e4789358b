// The similarity digest: a one-permutation MinHash of four-byte shingles, one byte for each of 64 buckets.

const BUCKETS = 64
const EMPTY = 0xffff_ffff
/** From this share of equal buckets, two items count as variants of each other. */
export const SIMILARITY_THRESHOLD = 0.5

const minima = new Uint32Array(BUCKETS)

/** Case, the value of digits, and runs of digits or spaces make no difference. `text` is Latin-1. */
export function similarityDigest(text: string): string {
  minima.fill(EMPTY)
  let shingle = 0
  for (let at = 0; at < text.length; at++) {
    let code = text.charCodeAt(at)
    if (code >= 65 && code <= 90) code += 32
    else if (code >= 48 && code <= 57) code = 48
    else if (code <= 32 || code === 43) code = 32
    if ((code === 48 || code === 32) && (shingle & 255) === code) continue
    shingle = (shingle << 8) | (code & 255)
    let hash = Math.imul(shingle ^ (shingle >>> 16), 0x85eb_ca6b)
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2_ae35)
    hash = (hash ^ (hash >>> 16)) >>> 0
    if (hash >>> 6 < (minima[hash & 63] as number)) minima[hash & 63] = hash >>> 6
  }
  let digest = ''
  for (const minimum of minima)
    digest += minimum === EMPTY ? '00' : (0x101 + (minimum % 255)).toString(16).slice(1)
  return digest
}

/** An estimate of the share of shingles that two items have in common, from 0 to 1. */
export function similarityOf(a: string, b: string): number {
  let used = 0
  let same = 0
  for (let at = 0; at < BUCKETS * 2; at += 2) {
    const left = (a.charCodeAt(at) << 8) | a.charCodeAt(at + 1)
    const right = (b.charCodeAt(at) << 8) | b.charCodeAt(at + 1)
    if (left === 0x3030 && right === 0x3030) continue
    used++
    if (left === right) same++
  }
  return used === 0 ? 1 : same / used
}
