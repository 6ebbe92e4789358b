// The entry point `tracehound/verify`. It imports nothing from Node, so it also runs in browsers.

import { cell, toHex } from './chain/bytes.js'
import { type Checkpoint, checkCheckpoint, parseCheckpoint } from './chain/checkpoint.js'
import { checkConsistency, checkInclusion } from './chain/merkle.js'
import { nobleSuite } from './chain/noble-suite.js'
import { checkProof } from './chain/proof.js'
import { parseVerifierKey } from './chain/verifier-key.js'
import { IntegrityError } from './errors.js'

export { IntegrityError, TracehoundError } from './errors.js'

export interface TreeHead {
  size: number
  root: Uint8Array
}

export interface VerifiedCheckpoint extends TreeHead {
  origin: string
}

export interface VerifiedProof {
  checkpoint: VerifiedCheckpoint
  index: number
  /** When the entry was written, in milliseconds since the Unix epoch. */
  time: number
  type: string
  /** The signatures of the evidence that a capture entry commits to. */
  signatures: string[]
  /** Whether a capture or sighting entry lists this trace id. */
  hasTraceId(traceId: string): boolean
  /** Whether a capture entry commits to exactly these bytes. */
  hasEvidence(bytes: Uint8Array): boolean
}

const headOf = ({ origin, size, root }: Checkpoint): VerifiedCheckpoint => ({ origin, size, root })

/** Throws unless `verifierKey`, or a key that it handed over to, signed the note. */
export function verifyCheckpoint(note: string, verifierKey: string): VerifiedCheckpoint {
  const checkpoint = parseCheckpoint(note)
  checkCheckpoint(nobleSuite, checkpoint, [parseVerifierKey(nobleSuite, verifierKey.trim())])
  return headOf(checkpoint)
}

/** Checks the output of `tracehound prove`, and throws if it does not hold. */
export function verifyProof(proof: string, verifierKey: string): VerifiedProof {
  const { entry, checkpoint } = checkProof(nobleSuite, proof, [
    parseVerifierKey(nobleSuite, verifierKey.trim()),
  ])
  const hashes =
    entry.type === 'capture'
      ? entry.serials.map((_, row) => toHex(cell(entry.block.hashes, entry.serials.length + row)))
      : []
  const names =
    entry.type === 'capture' || entry.type === 'sighting'
      ? toHex(entry.names).match(/.{16}/g)
      : undefined
  return {
    checkpoint: headOf(checkpoint),
    index: entry.index,
    time: entry.time,
    type: entry.type,
    signatures: entry.type === 'capture' ? hashes.map((hash) => `${entry.category}:${hash}`) : [],
    hasTraceId: (traceId) =>
      names?.includes(toHex(nobleSuite.sha256(new TextEncoder().encode(traceId))).slice(0, 16)) ===
      true,
    hasEvidence: (bytes) => hashes.includes(toHex(nobleSuite.sha256(bytes))),
  }
}

/** Throws unless `path` is the RFC 6962 inclusion proof of that leaf hash. */
export function verifyInclusion(
  leafHash: Uint8Array,
  index: number,
  path: readonly Uint8Array[],
  head: TreeHead,
): void {
  if (!checkInclusion(nobleSuite, leafHash, index, path, head))
    throw new IntegrityError('the leaf is not in the tree')
}

/** Throws unless `path` is the RFC 6962 proof that `head` extends `old`. */
export function verifyConsistency(
  old: TreeHead,
  path: readonly Uint8Array[],
  head: TreeHead,
): void {
  if (!checkConsistency(nobleSuite, old, path, head))
    throw new IntegrityError('the later tree does not extend the earlier one')
}
