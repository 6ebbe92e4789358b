// Compares what a client sends with a secret, in constant time.

import { timingSafeEqual } from 'node:crypto'
import { nodeSuite } from '../chain/node-suite.js'

/** Digests have one length, so the comparison does not give the secret's away. */
const digest = (text: string): Uint8Array => nodeSuite.sha256(Buffer.from(text))

export function secretMatcher(secret: string): (given: string) => boolean {
  const expected = digest(secret)
  return (given) => timingSafeEqual(digest(given), expected)
}
