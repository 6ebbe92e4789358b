// Compares what a client sends with a secret, in constant time.

import { timingSafeEqual } from 'node:crypto'
import { nodeSuite } from '../chain/node-suite.js'

function digest(text: string): Uint8Array {
  return nodeSuite.sha256(Buffer.from(text))
}

/**
 * Returns a function that says whether a text equals `secret`. It compares digests, which all have
 * one length, so the time that it takes does not reveal the length of the secret either.
 */
export function secretMatcher(secret: string): (given: string) => boolean {
  const expected = digest(secret)
  return (given) => timingSafeEqual(digest(given), expected)
}
